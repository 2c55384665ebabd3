"""The one error that means "mend your input"."""


class InputError(Exception):
    """Bad input. The command line prints the message alone and exits with status 2."""
