"""Relocation plans, maps, reports and sharing studies."""
