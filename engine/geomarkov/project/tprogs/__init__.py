"""Studies of T-PROGS as projects, and projects as its files."""
