"""Time: from a file's stamps, in any spelling and zone, to ordered microseconds in UTC."""
