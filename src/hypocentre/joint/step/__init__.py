"""One iteration: the equations, their weights, their solution, and the update."""
