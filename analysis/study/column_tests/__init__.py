"""Drift limits from cyclic tests of columns."""
