"""Stations in x and y: placed on the Earth for the solver, with the results mapped back."""
