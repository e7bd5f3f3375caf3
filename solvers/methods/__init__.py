"""The solvers that users choose by name, and their registry.

A solver is a function of a farm, a run and its options. The *run* tells it when to stop, and takes
each valid solution that it offers. `start` finds a first one for `quick` and `hybrid`, `rings`
stands in for them on ring farms, and `siting` calls them for each choice of candidate substations.
`result` turns the best solution back into a network.
"""
