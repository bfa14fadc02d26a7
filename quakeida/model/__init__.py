"""The Model: its nodes, DOF map, constraints and damping, and what is recorded."""
