"""Examples and icons that ship with GeoMarkov."""
