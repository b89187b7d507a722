"""From exports to typed, validated and combined rows. Start at `reading.read`."""
