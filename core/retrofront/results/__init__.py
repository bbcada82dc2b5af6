"""The result and the files made from it."""
