"""What a maintenance policy costs, and the best one."""
