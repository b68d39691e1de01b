"""What moves a record's stress within its bin: turbulence, direction and change; and what a fleet tells of that."""
