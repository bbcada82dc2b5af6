"""The Pyomo model of a problem, and the planes that stand for the simulations in it."""
