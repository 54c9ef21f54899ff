"""The dashboard: a script per page, with what they share in `ui`."""
