"""What really happened: type, direction and location, from one end or both, and how sure that is."""
