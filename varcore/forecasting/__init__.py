"""The rolling driver: a method run over windows of a subject, and what comes of it."""
