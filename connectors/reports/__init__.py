"""What people are sent or handed: a study's text, JSON and picture, CSV, and notices."""
