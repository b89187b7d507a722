"""Crew studies: from `[crew_study]` and the fits to result tables."""
