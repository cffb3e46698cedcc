"""The Simulate workspace: making realizations, and watching them form."""
