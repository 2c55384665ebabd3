"""A simulated station and an embedded broker, for the demo and the tests."""
