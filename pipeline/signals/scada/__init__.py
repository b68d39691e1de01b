"""The health check of SCADA: what of it can be believed, and what can be mended."""
