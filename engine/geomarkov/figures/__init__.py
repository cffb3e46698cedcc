"""Sections, maps and charts for paper and for the screen, and the report that gathers them."""
