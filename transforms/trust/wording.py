"""Figures as the advice writes them."""


def figure(value: float) -> str:
    """Whole numbers with separators, and three digits below 100."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"


def hours_text(hours: float) -> str:
    return f"{figure(hours)} h"


def percent(share: float) -> str:
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def policy_text(interval_hours: float | None) -> str:
    return f"replace at {hours_text(interval_hours)}" if interval_hours else "run to failure"
