"""A Python or Tcl script, read into OpenSees commands, and those into a Model."""
