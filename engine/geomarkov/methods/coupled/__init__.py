"""Coupled Markov chains (Park, Elfeki and Dekking)."""
