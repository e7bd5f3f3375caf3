"""Proves a lower bound on the cost of every network that the rules permit.

The bound does not depend on the candidate graph, so it says how far from optimal any solver's
network can be. The *floor* is a weak bound from distances alone, which any farm gets at once.

A stronger one comes from the *relaxation*: the farm with links between all nodes, and with only
those rules that linear *rows* can state. A *choice* lays a link from a turbine (its *tail*) to a
node (its *head*) with one exact load. A linear program gives each choice a share from 0 to 1, and
the choices with a share are its *support*. There are too many choices to list, so the program holds
a few, and *pricing* finds those outside it that would lower its cost.

A *cut* is a row that every network keeps but the program's fractional solution breaks, so adding it
raises the bound. When cuts stop helping, *branching* takes a count that should be whole, and splits
the networks into those below and those above its value. Each part is a `Node`, and the lowest
bound of any node holds for the farm. A node is dropped when its bound reaches the *cutoff*, which
is the cost of the best known network less the gap that the user accepts.

Large farms and rings first get the *ascent*, which bounds the same relaxation with no simplex.

Start reading at `rising_bounds` in branch_and_cut.py.
"""
