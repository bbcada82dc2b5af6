"""The technical systems, and the energy that they buy."""
