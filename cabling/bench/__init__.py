"""Batches of solves: planning, running, storing and comparing them."""
