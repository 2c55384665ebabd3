"""Reaching a running station, one file a protocol."""
