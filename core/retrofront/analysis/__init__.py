"""What-if questions: scenarios compared, and the sensitivity of one plan."""
