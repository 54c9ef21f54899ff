"""Files, providers and samples in, Prices out."""
