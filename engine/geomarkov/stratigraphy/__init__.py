"""Thickness to time and back."""
