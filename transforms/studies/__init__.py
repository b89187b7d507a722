"""Studies of one question each, which rest on the models and decisions."""
