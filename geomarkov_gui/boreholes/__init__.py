"""The Boreholes workspace: what was logged, and where."""
