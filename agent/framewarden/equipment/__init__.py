"""Talking to stations and clocks, one file a protocol."""
