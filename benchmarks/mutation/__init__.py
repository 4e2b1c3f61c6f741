"""Mutation testing: which small faults in the code would no test notice? See `__main__`."""
