"""Measuring realizations against their model."""
