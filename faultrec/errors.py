"""The one error that users are meant to see."""


class InputError(Exception):
    """A record or a setting cannot be used. The message names the file and the cause."""
