"""What the evidence allows a life to be, and the advice and forecasts that follow, for many components."""
