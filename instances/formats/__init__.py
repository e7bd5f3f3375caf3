"""One reader a format. Each turns a file into a draft; `detect` chooses among them."""
