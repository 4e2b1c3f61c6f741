"""One module for each command. Each opens the inputs, runs an analysis and collects its result."""
