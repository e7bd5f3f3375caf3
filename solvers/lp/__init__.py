"""Linear and integer programs, and the outside libraries that solve them."""
