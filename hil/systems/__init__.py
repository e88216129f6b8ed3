"""The protection systems, one in each folder. The platform finds them here, and imports none by name."""
