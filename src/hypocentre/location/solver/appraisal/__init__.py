"""What is said of a solution: its error bars, its network and its flags."""
