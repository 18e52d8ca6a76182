"""Calling a function in another process, and surviving its death. Nothing here knows of structures."""
