"""Notices and metrics, for a farm that runs unattended."""
