"""One site with no I/O: its controllers, right of way and neighbours, joined to their rows."""
