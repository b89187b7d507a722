"""From readings and alarm codes to each component's `Condition`."""
