"""MATLAB files. Each reader gives a tree of variables, which `variables` turns into columns."""
