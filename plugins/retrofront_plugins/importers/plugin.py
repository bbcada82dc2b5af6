"""Offers the importers."""
