"""Find, pair and analyse many records. `run.audited` is the way in."""
