"""Readers of building models."""
