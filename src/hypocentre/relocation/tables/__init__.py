"""The tables of a relocation, from the joint solution."""
