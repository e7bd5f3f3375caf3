"""Lists of positions, cables and links, in text files and workbooks."""
