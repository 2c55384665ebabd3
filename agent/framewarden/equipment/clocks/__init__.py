"""Site clocks: one file a kind of source."""
