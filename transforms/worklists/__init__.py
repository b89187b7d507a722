"""From the decisions and forecasts to what a planner does next."""
