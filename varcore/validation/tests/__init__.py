"""A file per family of statistics, and the null distribution that they share."""
