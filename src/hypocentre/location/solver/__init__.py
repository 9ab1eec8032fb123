"""Everything that is compiled, and nothing else: no tables and no files."""
