"""Verdicts, caps, alarms and actions: pure functions of snapshots and a time passed in."""
