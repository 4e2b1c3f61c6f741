"""Many logs as one service life, each duty weighted by its share of the time."""
