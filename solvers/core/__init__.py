"""What all solvers share: the problem in arrays, prices, the run, the network and compilation.

A solver never sees a polygon or a cable catalogue. It sees a `Problem`: numbered nodes, candidate
links between them, and a price per metre for each load. It chooses one link for each turbine and
offers that choice to the `Run`, which keeps the best one and says when to stop. `Built` holds the
geometry that turns the choice back into a `Network` of named cables on a map.

- A *node* is a turbine or a substation. The code often calls a substation a *site*.
- A *link* is a route between two nodes on which a cable may be laid. Its straight parts are *legs*.
- *Twins* are links that join the same two nodes by different routes.
- Two links *conflict* if cables on both would cross.
- A turbine's *uplink* is the link by which its power leaves, and its *parent* is the node at the
  other end. The turbines whose power passes through a node are *behind* that node.
- A *feeder* is a link into a substation, together with all the turbines behind it. A *string* is
  a feeder without branches.
- A turbine's *weight* is its rating in whole units, and a link's *load* is the sum of the weights
  that it carries. If all ratings are equal, a load is simply a number of turbines.
- A *kernel* is a function that numba compiles. Kernels cannot change a number in a named tuple, so
  a running total is kept in an array of one element.
"""
