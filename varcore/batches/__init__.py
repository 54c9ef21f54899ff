"""Many backtests at once: assets by methods by horizons."""
