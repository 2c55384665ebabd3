"""What the daemon serves over HTTP. Each module with `routes` is listed in server.py."""
