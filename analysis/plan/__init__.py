"""A shortened test that does the damage of a service life, and the proof that it did."""
