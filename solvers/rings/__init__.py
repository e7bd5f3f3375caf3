"""The compiled local search for networks of rings.

A ring is two strings whose far ends are joined by a cable that is normally switched off. Moves on
trees would keep breaking that pairing, so this search treats each ring as one round trip, as in
vehicle routing, and anneals by reversing, moving and swapping stretches of turbines. Stages and
penalties work as in `solvers.search`.

- A *tour* is a ring's nodes in order: a substation, its turbines, and then the same substation or
  another. A *place* is a position in a tour, and a *stretch* is a run of consecutive turbines.
- The *open link*, or *tie*, is the cable that is switched off. Its place is the *split*, which
  divides the ring's turbines between its two feeders.
- A *region* and the *pool* are as for trees, with whole rings in place of feeders.
- A *draft* is a spare tour in which a move builds a ring, so that it can be priced before it is
  accepted.
- A substation's *room* is the number of turbines that it can still take.
- A *fault* is one unit by which a rule is broken. Only in "sized for a fault" does the word mean
  a failed cable, after which the rest of the ring must carry all its power.
- A link is *missing* if a tour joins two nodes that have no candidate link, or if a required link
  is not laid.
"""
