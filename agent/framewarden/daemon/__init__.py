"""The loop, its journal, and what it serves over HTTP."""
