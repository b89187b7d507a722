"""Table declarations, one module per concept. The registry finds every `Table` in them."""
