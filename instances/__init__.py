"""What a cabling problem is, and where one comes from. Users import from `cabling`."""
