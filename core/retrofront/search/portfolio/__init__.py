"""Many buildings: each is searched by itself, and the results are combined."""
