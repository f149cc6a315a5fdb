"""Location from the records of two or more terminals. `estimator.weigh_accounts` is the way in."""
