"""A Python or Tcl script to OpenSees commands, those to a Model, and a Model to commands."""
