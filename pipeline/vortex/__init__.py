"""Vibration across the wind by vortex shedding: a screening by EN 1991-1-4, annex E."""
