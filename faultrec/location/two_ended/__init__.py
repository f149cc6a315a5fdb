"""Location from the records of both ends. `estimator.fit_line` is the way in."""
