"""From a start to a minimum, and from many starts to the likeliest."""
