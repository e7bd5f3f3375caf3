"""The ascent: a Lagrangian bound on the relaxation, for farms too large for the simplex method.

Give each row a price, its *dual*, and let each turbine take the choice that is cheapest at those
prices. Whatever the duals are, that gives a true bound. A first-order method finds good ones on a
few choices for each turbine, and a pass over all choices then turns them into a bound.

Loads are numbered from 0 here. Load 0 is the open link of a ring, whose tail is its lower end.

Start reading at `ascend` in rounds.py.
"""
