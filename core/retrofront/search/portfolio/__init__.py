"""Many buildings: each is searched by itself, and their plans are combined. `decomposition.py` is the way in."""
