"""Analyses that take a spectrum in place of records."""
