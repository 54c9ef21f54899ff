"""Risk factors: their columns, calendar, exchange rates, curves and covariances."""
