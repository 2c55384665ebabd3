"""Assessing a site that a station might move to, from either side."""
