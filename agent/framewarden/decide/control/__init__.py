"""Every decision about a station's RF and power. It has no I/O, clock or task."""
