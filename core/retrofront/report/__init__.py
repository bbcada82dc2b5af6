"""The report page, and the other files and views made from a result."""
