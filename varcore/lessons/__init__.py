"""Short interactive lessons: each turns one setting into a chart and a sentence."""
