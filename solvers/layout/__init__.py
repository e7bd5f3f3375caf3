"""Energy yield, and where turbines should stand. The cabling solvers know nothing of it."""
