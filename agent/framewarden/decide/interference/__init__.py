"""Paths, caps, shares and remedies. `assessor` is the way in."""
