"""Each channel on its own: statistics, spectrum, history, quality flags and gaps."""
