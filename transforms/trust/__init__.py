"""How far each recommendation can be trusted: bounds, the action list, forecasts and what changed."""
