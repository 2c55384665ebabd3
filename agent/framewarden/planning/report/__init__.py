"""The printable report for a neighbour or the regulator."""
