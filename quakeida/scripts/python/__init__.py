"""Runs OpenSeesPy scripts and notebooks as their authors do."""
