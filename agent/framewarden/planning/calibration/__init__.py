"""Fitting the propagation model to a drive test."""
