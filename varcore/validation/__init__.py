"""Forecasts over rolling windows, and the tests that judge them."""
