"""The methods that find plans and evidence. `methods.py` says which is used when."""
