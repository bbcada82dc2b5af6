"""The cost-optimal method of Delegated Regulation (EU) 2025/2273."""
