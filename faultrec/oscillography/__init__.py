"""Every channel of an event's records, scaled, grouped and on one time axis, for an engineer to look at."""
