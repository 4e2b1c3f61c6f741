"""The lives of all parts under a duty that repeats."""
