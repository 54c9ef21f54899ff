"""Results in, Plotly figures out, as pure functions."""
