"""The joint inversion for hypocentres and for the errors of the model, on flat arrays."""
