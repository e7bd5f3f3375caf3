"""The solvers that users choose by name, and their registry."""
