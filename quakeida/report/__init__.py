"""How results are shown: plots, the HTML page, exports, and the public `Results`."""
