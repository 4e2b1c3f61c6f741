"""An endurance test as it runs: its cycles, and the criteria that end it."""
