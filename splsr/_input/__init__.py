"""The door: check what users pass, and match its labels."""
