"""What the HTTP API's two ends must agree on."""

CLOCK_HEADER = "Framewarden-Clock"  # in every answer: the daemon's monotonic clock, in seconds
DEADLINE_HEADER = "Framewarden-Deadline"  # in an order: on that clock, when its sender gives up
