"""Licensing areas: their shapes, the neighbours and land that they touch, and their maps."""
