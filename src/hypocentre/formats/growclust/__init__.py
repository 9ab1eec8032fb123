"""GrowClust (Trugman and Shearer 2017): its event lists, its catalogue and its control file."""
