"""Reads gbXML."""
