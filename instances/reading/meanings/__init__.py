"""What words and numbers mean: units, quantities, headings and kinds of node."""
