"""What is asked of a plan: the view that objectives see, their algebra, and the question of a run."""
