"""The linearisation and the Pyomo model."""
