"""The one inversion for foci, Earth and noise, behind `relocate` and `calibrate`."""
