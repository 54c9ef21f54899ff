"""Outside services that quote tickers."""
