"""Annealing toward counts of transitions (Parks, Bentley and Crowe)."""
