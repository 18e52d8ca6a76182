"""Fragility curves from the outcomes of runs."""
