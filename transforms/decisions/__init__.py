"""One decision for each component: its task and interval, within its limits, and its price."""
