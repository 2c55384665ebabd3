"""The documents that stations keep and send, each made a flat map of addresses."""
