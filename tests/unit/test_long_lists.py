"""A message that shortens a list says so."""

from quakeida.common.errors import first_few
from quakeida.common.numerics import across_revisions


def test_what_is_left_out_is_counted():
    assert first_few(list("abcde")) == "a, b, c, d, e"
    assert first_few(list("abcdef")) == "a, b, c, d, e, and 1 more"


def test_the_cure_for_old_numerics_covers_every_frame():
    warning = across_revisions({f"frame {number}": 1 for number in range(12)})
    assert "frame 4, and 7 more were made" in warning
    assert warning.endswith("--redo 'frame 4' (and likewise for 7 more).")
