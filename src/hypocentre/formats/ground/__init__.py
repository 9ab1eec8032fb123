"""The height of the ground and the sea floor, from a table of nodes, netCDF or GeoTIFF."""
