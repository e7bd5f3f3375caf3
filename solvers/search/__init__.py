"""The compiled local search that `quick` and `hybrid` share."""
