"""Reading and checking a study."""
