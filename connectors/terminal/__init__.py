"""The terminal: logs, progress, the status table, encodings and signals."""
