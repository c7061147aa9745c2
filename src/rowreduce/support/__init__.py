"""Errors, limits, warnings and the machine: what every layer needs. It knows no mathematics."""
