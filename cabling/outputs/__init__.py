"""What a result looks like: the summary, the plot, and one writer a format."""
