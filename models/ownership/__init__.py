"""What a machine costs to own as it ages, and when to replace it."""
