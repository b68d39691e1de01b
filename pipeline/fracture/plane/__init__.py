"""Plane finite elements for a cracked plate: its outlines, mesh, solution, K and path."""
