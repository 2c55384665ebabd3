"""What the `relocate` commands do and print."""
