"""Rings: tours from substation to substation, each with one normally open link."""
