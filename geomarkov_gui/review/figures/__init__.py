"""The pages of Review that make sections, maps, volumes, forecast logs and the report."""
