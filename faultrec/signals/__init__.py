"""From a circuit's samples to its faults and their phasors."""
