"""What every step shares: frames, checks, findings, settings and wording."""
