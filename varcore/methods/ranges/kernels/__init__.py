"""Compiled loops of the ARMA fit and of its forecasts."""
