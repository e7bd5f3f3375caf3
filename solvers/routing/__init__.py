"""Prices a route on the ground, and finds the cheapest between two nodes.

A mesh only finds the way round: which side of a zone, which gap, which corridor. The way is then
straightened, and its bends are moved against the exact cost.

- A *path* is an array of points, from one node to another. Its *legs* meet at *bends*.
- The *chart* holds the ground as straight *pieces* in a spatial index. An *edge* parts two rates, a
  *wall* must not be crossed, a *line* may be crossed at a price, and a *disc* surrounds a turbine.
- Two paths between the same points have the same *winding* if no node lies between them, so that
  one can be moved onto the other without changing what it must cross.
- *Rivals* are the legs of other cables, from which a path keeps its spacing.
"""
