"""Builds a Model from the OpenSeesPy calls of a script, or says what stands in the way."""
