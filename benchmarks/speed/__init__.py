"""Whole commands timed beside the `comtrade` package, and their peak memory."""
