"""Runs a Tcl model in a real Tcl interpreter, and passes its commands to OpenSeesPy."""
