"""Running one solve somewhere, in a process or on a cluster, and the record of how it ended."""
