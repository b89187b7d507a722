"""Reliability-centred maintenance: critical items, tasks, schedule and costs."""
