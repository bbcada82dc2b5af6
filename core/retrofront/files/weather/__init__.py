"""Hourly weather: readers, the monthly climate and the sun."""
