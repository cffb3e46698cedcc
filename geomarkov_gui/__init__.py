"""The GeoMarkov window. Only the `geomarkov-gui` command is public."""
