"""Text dialects: encodings, separators, headers and the spelling of numbers."""
