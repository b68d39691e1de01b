"""A farm and its welds as Python objects, for notebooks and scripts. They call what the commands call."""
