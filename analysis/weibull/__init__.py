"""Weibull analysis of the lives of whole units, with suspensions."""
