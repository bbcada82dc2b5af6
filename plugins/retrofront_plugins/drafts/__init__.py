"""The studies that `retrofront new` writes: of a box, of an archetype, or from a building model."""
