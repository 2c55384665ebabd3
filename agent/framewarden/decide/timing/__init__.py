"""Whether a station's timing is within the limit. `verdict` is the way in."""
