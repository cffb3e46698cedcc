"""The Site tool: surfaces, directions, trends and units."""
