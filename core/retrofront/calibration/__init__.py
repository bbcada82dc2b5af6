"""Fits what is uncertain in a building to its bills."""
