"""Mixed-integer programs on the candidate graph."""
