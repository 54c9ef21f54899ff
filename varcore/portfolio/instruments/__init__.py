"""A file per kind of holding: what it depends on, and what it is worth."""
