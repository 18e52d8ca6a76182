"""Steel: the pipe rack and its pipes."""
