"""The parts of a predicted time: the ray, and the terms of its station."""
