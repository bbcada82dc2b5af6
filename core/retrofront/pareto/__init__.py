"""Pareto fronts of anything. Knows no buildings."""
