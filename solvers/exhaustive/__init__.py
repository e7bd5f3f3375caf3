"""Finds the cheapest network of a very small farm by trying them all.

Rules that combine can leave only a handful of valid networks, which annealing may miss. With a
dozen turbines or fewer, branch and bound can try every choice of links instead. If it finishes, it
has also shown that no cheaper network exists on those links.

- The *walk* is the depth-first search. All its state is in arrays, so that it can pause after some
  steps to let the caller look at the clock.
- A *level* is one decision: the uplink of one turbine or, for rings, its open link. A *branch* is
  all the networks that share the decisions made so far.
- To *lay* a link is to make a decision, and to *lift* it is to take that decision back.
- The *record* is the cost to beat. A branch is *pruned*, which means skipped, as soon as it breaks
  a limit or cannot beat the record.
- A *loose end* is the last turbine of a string that has no open link yet.
"""
