"""A kind that is incomplete, or in no registry, is an error, and never runs as another."""

import pkgutil
from dataclasses import dataclass, replace
from importlib import import_module
from inspect import getmembers, isclass

import pytest
from specimens import spring

from quakeida import elements, materials
from quakeida.common.registry import check_kind, load_kinds
from quakeida.elements.base import Element, LineElement
from quakeida.elements.registry import ELEMENTS, ELEMENTS_3D
from quakeida.elements.zero_length import ZeroLength
from quakeida.materials.base import BasicMaterial, Material
from quakeida.materials.ent import ENT
from quakeida.materials.registry import MATERIALS
from quakeida.scripts.translation import translate
from quakeida.workers.native.assembly import Assembly


@dataclass(frozen=True)
class Unlisted(ENT):
    pass


@dataclass(frozen=True)
class UnlistedElement(ZeroLength):
    pass


def test_an_incomplete_kind_is_refused_with_what_it_lacks():
    class Bare(BasicMaterial):
        names = ("Bare",)

        def constants(self):
            return {}

    lacks = "elastic_range, from_opensees, initial_state, respond, to_opensees, examples, stiffness"
    with pytest.raises(TypeError, match=f"Bare is incomplete: it lacks {lacks}"):
        check_kind(Bare, Material)
    with pytest.raises(TypeError, match="lacks from_opensees, terms, to_opensees, names, examples"):
        check_kind(LineElement, Element)
    with pytest.raises(TypeError, match="Unlisted is incomplete: it lacks names, examples"):
        check_kind(Unlisted, Material)
    with pytest.raises(TypeError, match="ENT does not derive from Element"):
        load_kinds("quakeida.materials", ["ent.ENT"], Element)


@pytest.mark.parametrize(
    ("package", "base", "registries"),
    [(materials, Material, [MATERIALS]), (elements, Element, [ELEMENTS, ELEMENTS_3D])],
)
def test_every_named_kind_has_its_registry_line(package, base, registries):
    files = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    classes = {one for file in files for _, one in getmembers(import_module(file.name), isclass)}
    named = {one for one in classes if issubclass(one, base) and "names" in vars(one)}
    assert named == {kind for registry in registries for kind in registry.values()}


def test_two_kinds_cannot_share_a_name(monkeypatch):
    monkeypatch.setattr(ENT, "names", ("Steel01",))
    with pytest.raises(TypeError, match="ENT and Steel01 are both Steel01"):
        load_kinds("quakeida.materials", ["steel01.Steel01", "ent.ENT"], Material)


@pytest.mark.parametrize("engine", [Assembly, translate])
def test_a_kind_that_is_in_no_registry_is_refused(engine):
    with pytest.raises(TypeError, match="Unlisted is not in the registry of materials"):
        engine(spring(Unlisted(1.0)))
    model = spring(ENT(1.0))
    unlisted = UnlistedElement(**vars(model.elements[0]))
    with pytest.raises(TypeError, match="UnlistedElement is not in the registry of elements"):
        engine(replace(model, elements=(unlisted,)))


def test_a_constant_cannot_take_a_name_of_the_engines(monkeypatch):
    monkeypatch.setattr(ENT, "constants", lambda self: {"row": 1.0})
    with pytest.raises(TypeError, match="The engine has a constant 'row'"):
        Assembly(spring(ENT(1.0)))
