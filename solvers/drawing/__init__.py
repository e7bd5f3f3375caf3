"""Draws the cables of a chosen network: apart from each other, and each as cheap as it can be.

The search takes cables to be thin, and lets them share corners and corridors. Here a *bundle* of
such cables is spread by a series of small linear programs. Which cable lies on which side follows
from where their ends are, so none has to cross. Then each route is polished between its neighbours.

- A *contact* is a place where a cable is near another, or near something fixed. It is a row of the
  linear program.
- A *pinch* is a place that is too narrow for its bundle. It becomes a *gate*, which only some links
  may pass, and the search goes on.
"""
