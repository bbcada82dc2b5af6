"""The exact values of plans: totals, simulated responses, and the sums of both."""
