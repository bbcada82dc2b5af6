"""The hooks, what plugins return from them, and the registry that collects it."""
