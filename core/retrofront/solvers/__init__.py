"""Integer-program solvers. They know only matrices."""
