"""From the files on disk, and those loaded before, to typed tables."""
