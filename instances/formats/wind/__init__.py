"""Wind roses and time series in tables."""
