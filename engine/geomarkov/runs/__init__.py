"""Running many realizations."""
