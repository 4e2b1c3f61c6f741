"""A gearbox of several stages: the cycles, load factors, wear and lives of every gear."""
