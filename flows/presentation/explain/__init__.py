"""One component's chain from exports to advice, in plain words, read from the published warehouse."""
