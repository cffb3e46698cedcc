"""Transition models: their forms, spectrum, entropy, transiograms, fitting and significance."""
