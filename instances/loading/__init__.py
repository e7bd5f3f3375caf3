"""From a file, the files beside it and the options to a checked farm or system."""
