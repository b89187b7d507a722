"""From work orders to positions, stops and lives."""
