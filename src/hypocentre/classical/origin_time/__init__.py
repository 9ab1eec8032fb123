"""Origin time and Vp/Vs from P and S times."""
