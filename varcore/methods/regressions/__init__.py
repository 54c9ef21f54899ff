"""One regression per horizon, on exponentially weighted lags (Maia et al., 2016)."""
