"""Districts on a stepped clock. Each site runs the daemon's own core; all around it is a fake."""
