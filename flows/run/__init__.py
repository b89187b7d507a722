"""One run: its stages, steps, cache, publishing, log and retries."""
