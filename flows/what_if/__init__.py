"""The action list under other costs or settings, worked out in memory."""
