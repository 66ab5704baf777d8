"""Writes docs/reference from the declarations and comments of the public headers."""
