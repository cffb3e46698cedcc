"""The import wizard: every guess on show, with a live preview of what it gives."""
