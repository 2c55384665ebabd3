"""Helpers for the tests: sample sites, real servers on loopback, and fakes that say so."""
