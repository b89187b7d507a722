"""RCM's decision logic: each failure mode's task."""
