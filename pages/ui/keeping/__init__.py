"""The visitor's work, kept in their own browser. The server writes nothing."""
