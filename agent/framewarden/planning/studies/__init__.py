"""Sharing studies with receivers that are not TDD stations."""
