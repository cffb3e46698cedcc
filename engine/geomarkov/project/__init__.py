"""The project document, its file, and the run store."""
