"""How a farm is solved: no files, no printing. Users import from `cabling`."""
