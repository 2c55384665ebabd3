"""From a device's raw values to a reading, and from a wanted power back. No I/O."""
