"""How each kind of method is applied to a portfolio."""
