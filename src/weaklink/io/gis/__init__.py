"""Layers of lines and points, and OpenStreetMap extracts. Only these modules use the extra `gis`."""
