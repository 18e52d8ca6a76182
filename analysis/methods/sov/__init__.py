"""Separation of variables: a capacity from a spectrum, with no time history."""
