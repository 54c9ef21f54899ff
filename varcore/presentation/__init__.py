"""Results as people read them. Pages, reports and commands all format here, so they agree."""
