"""Running analyses in other processes, so that no fault in one can cost another."""
