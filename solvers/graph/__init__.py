"""Reduces a farm's geometry to candidate links, each with a length and its conflicts.

All the geometry is done here, once, so that a solver only has to choose among numbered links.
`building` leads through the steps. It picks the pairs of nodes that are worth a link, finds routes
for each pair around obstacles and turbines, lists the routes that cross, and makes a first guess at
a network.

- A *route* is the path of one link. It consists of straight *legs*, which meet at *bends*. While it
  is being worked out, it is held as a *track*: the list of the points that it visits.
- *Twins* are links that join the same two nodes by different routes, for example on either side of
  a turbine that stands in the way.
- A *detour* is a twin of a feeder that goes round one or two turbines on purpose, so that it need
  not cross their cables.
- The *area* is the ground where cables may lie. The *clearance* is the distance that a cable must
  keep from every turbine but its own two ends.
- A *band* is a route imagined as an elastic band. It is stretched over *pegs*, which are the
  turbines and corners that it bends around.
- A turbine's *home* is the substation that it feeds in the first guess. A substation's *territory*
  is the turbines whose home it is, and its *intake* is the most turbines that it can take.
- The *sweep* makes the first guess. It goes round each substation like the hand of a clock, and
  cuts the territory into *wedges* that become one feeder each.
"""
