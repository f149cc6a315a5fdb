"""Location from one end. `posterior.locate` is the way in."""
