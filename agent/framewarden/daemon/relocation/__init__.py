"""The daemon's side of agreed sites and moves."""
