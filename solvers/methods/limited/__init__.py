"""The search under limits, which make a feeder's cost depend on more than its links' loads.

The usual solver first runs as if there were none. Regions of its network are then annealed on
*stand-ins*: problems of the usual kind, whose prices and capacities lean the way that the limits
do. Each feeder or ring that is met gets its true cost, and recombination chooses among those.
"""
