"""Replay protection elements on fault records and say what really happened."""
