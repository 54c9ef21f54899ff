"""The volatility models: each is a one-step update and a few facts."""
