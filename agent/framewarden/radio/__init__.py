"""Propagation, antennas, spectrum, frames and budgets: numerics with no I/O."""
