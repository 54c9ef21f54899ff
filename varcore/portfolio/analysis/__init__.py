"""Where the risk comes from, and what a worse world would do."""
