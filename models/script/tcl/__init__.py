"""Tcl models, run on OpenSeesPy."""
