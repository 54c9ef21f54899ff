"""Judging a track record of forecasts, whoever made them."""
