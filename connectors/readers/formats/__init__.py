"""File formats: one module turns each into tables, and `detection` picks it by the file's content."""
