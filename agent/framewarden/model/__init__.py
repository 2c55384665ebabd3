"""Stations, declarations and rulebooks, and reading the files that people write."""
