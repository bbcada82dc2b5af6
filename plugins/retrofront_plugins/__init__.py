"""The built-in component types, and the models that simulate them."""
