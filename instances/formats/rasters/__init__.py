"""GeoTIFF, Esri ASCII and NetCDF rasters, and windIO's bathymetry."""
