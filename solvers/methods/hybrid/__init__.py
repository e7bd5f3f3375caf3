"""The default solver, which improves a valid network one region at a time.

A *feeder* is a link into a substation with all the turbines behind it. A *region* is some
neighbouring feeders, cut out as a small problem of its own while the rest stays as it is. Each
worker thread is an *island*, which takes a region and breeds a *brood*: a few children, each an
annealed copy of the best network so far.

Every valid feeder that the annealing passes goes into a *pool*. *Recombination* then looks for the
cheapest set of pooled feeders that covers each turbine once, so it can join good feeders that never
met in one network.

In other iterations an island *trades*. Its *market* keeps a pool and a price for each turbine. It
*sprouts* the feeders that those prices favour, and *jostles* them into networks. A network that it
finds when feeders may cross is a *wish*, and the graph gains the detours that this needs.

After each iteration the islands' networks are merged part by part. When a small farm stalls, the
*finisher* turns one island to branch and cut.
"""
