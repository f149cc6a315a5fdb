"""Measurements of faultrec. Not part of the installed package."""
