"""The OpenSees engine: it replays a command list in OpenSeesPy, in child processes."""
