"""The rows that each fibre or spring has in the work table: what it is asked, and answers."""

STRAIN, STRESS, TANGENT, SPARE = range(4)
ROWS = SPARE + 4  # a kernel that takes groups may use the spare ones
