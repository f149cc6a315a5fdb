"""The line as built, and how phasors travel along it. Pure physics: no record, and no prose."""
