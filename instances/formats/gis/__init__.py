"""GeoJSON, KML, GeoPackage, Shapefile and OpenStreetMap, all read as features."""
