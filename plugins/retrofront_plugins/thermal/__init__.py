"""The hourly 5R1C model of ISO 13790."""
