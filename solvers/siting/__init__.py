"""The geometry of placing substations: where one may stand, and where it had best go.

`plots` knows the permitted ground, `starts` proposes positions from the turbines alone, and `pull`
finds the best position while the links stay as they are.
"""
