"""QuakeML, SeisComP XML and ObsPy's objects."""
