"""Checks by the codes: capacity design and design spectra."""
