"""Differential times: the files of hypoDD and GrowClust, and tables."""
