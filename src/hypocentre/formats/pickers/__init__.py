"""The files of automatic pickers that are not plain tables."""
