"""What the formats share, so that each reads units, tables and positions in the same way."""
