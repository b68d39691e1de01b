"""The simulated farm of `beachmark demo`."""
