"""From an uploaded form to a farm, using all that was sent or refusing it by name."""
