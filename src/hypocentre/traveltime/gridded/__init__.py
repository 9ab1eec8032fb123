"""3-D models: a table of first arrivals for each station and wave."""
