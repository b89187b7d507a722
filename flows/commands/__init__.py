"""What each command does. They are imported on use, which keeps the command line quick."""
