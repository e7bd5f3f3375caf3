"""The default solver: annealed individuals, recombined by their feeders, on islands."""
