"""Geometry reduced to candidate links, each with a length and its conflicts."""
