"""Fault locators. They return numbers and reasons; the conclusion puts them into words."""
