"""No files import each other in a circle. Import-linter holds the layers of the packages."""

from graphlib import CycleError, TopologicalSorter

import grimp
import pytest


def circle_in(package):
    """The modules of one circle, or none. Grimp also sees imports in functions and for types."""
    graph = grimp.build_graph(package, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def test_no_files_import_each_other_in_a_circle():
    assert circle_in("quakeida") == set()


@pytest.mark.parametrize(
    "closing",
    [
        "from ring import first",
        "def later():\n    from ring.first import name",
        "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from .. import first",
    ],
    ids=["at the top", "in a function", "for types"],
)
def test_a_circle_is_found(tmp_path, monkeypatch, closing):
    (tmp_path / "ring" / "inner").mkdir(parents=True)
    files = {
        "__init__.py": "",
        "first.py": "from ring import second",
        "second.py": "from ring.inner import third",
        "inner/__init__.py": "",
        "inner/third.py": "",
    }
    for name, text in files.items():
        (tmp_path / "ring" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    assert circle_in("ring") == set()
    (tmp_path / "ring" / "inner" / "third.py").write_text(closing)
    assert circle_in("ring") == {"ring.first", "ring.second", "ring.inner.third"}
