"""The tower's first natural frequency and its damping: of each record, of each day, and whether it has changed."""
