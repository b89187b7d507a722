"""Command line, Prefect flows, project configuration and report: the wiring."""
