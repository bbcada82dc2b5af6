"""The built-in objectives, in families."""
