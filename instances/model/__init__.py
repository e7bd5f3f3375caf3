"""What a farm is: its nodes, cables, rules and wind, and what follows from them."""
