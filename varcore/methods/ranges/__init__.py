"""Daily variance measured from ranges or intraday bars, and the methods that forecast it."""
