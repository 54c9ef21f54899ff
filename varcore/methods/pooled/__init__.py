"""One formula for every market, with coefficients that were estimated once across many."""
