"""The Model workspace: the matrix workbench."""
