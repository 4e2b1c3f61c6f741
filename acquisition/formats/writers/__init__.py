"""Writers of logs, one for each format. Each has `write(log, path, on_progress)`."""
