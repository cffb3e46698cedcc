"""Markov mesh: a multinomial regression on the cells already visited, fitted to an image (Stien et al. 2008)."""
