"""Draws a structure from plain arrays. Importing the package does not import Matplotlib."""
