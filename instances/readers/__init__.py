"""One reader a format, over a shared intake layer."""
