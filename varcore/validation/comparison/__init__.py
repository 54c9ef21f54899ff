"""Which of several track records is best, and whether its lead is more than chance."""
