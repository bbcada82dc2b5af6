"""Choices, totals and the exact evaluation of plans."""
