"""Parts of figures: coasts, the sizes of dots, and the panels of fit."""
