"""History in, a predictive distribution out. One method per file."""
