"""Five published VaR studies, run again and set beside their figures."""
