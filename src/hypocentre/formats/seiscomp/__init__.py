"""Writing SeisComP XML, and answering its LocExt plugin. `quakeml/` reads the format."""
