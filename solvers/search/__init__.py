"""The compiled local search that `quick` and `hybrid` share.

The search is simulated annealing. It makes small random changes to a network, keeps every change
that saves money, and keeps a dearer one with a chance that falls with the temperature. It may break
the rules on the way, at a price, because valid networks are often far apart when feeders are full.
`solvers.core` explains the words for a network, such as uplink, feeder and twin.

- An *arc* is a candidate link with a direction, from a turbine (its *tail*) to a node (its *head*).
- A *tree* is a solution together with its loads, its cost and its faults.
- An *exchange* is the basic move. It lays one arc and removes the uplink of one turbine, the *cut*.
- A *transfer* hands up to three turbines from one feeder to another. A *chain* makes several
  transfers as one move, so that full feeders can trade turbines.
- A *displacement* is the move for strings, where a turbine has room for only one entering cable.
- A *fault* is one unit by which a rule is broken, such as one crossing. It is not an electrical
  fault. Each kind has a *penalty*, which rises while that kind is present and falls otherwise.
- A *stage* is a batch of moves at one temperature, and a *walk* is one pass through all the stages.
- A *region* is a few neighbouring feeders, cut out of a large farm as a problem of their own.
- The *pool* collects the valid feeders that a walk meets, for `hybrid` to recombine.
"""
