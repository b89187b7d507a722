"""Calendars of grouped maintenance stops, and the availability that each gives."""
