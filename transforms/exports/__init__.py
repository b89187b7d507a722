"""From one export's bytes to typed, validated rows. Start at `reading.read_export`."""
