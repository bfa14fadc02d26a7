"""Elements, one to a file, with their transformations and sections. `registry` lists them."""
