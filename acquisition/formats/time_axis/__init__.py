"""Which columns of a table are its time, in what unit and since when. Every format asks here.

The rules and thresholds are our own.
"""
