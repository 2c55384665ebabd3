"""Where a station stands, whether it may, and the steps of a move."""
