"""Every uniaxial material. A new one takes a file, and a line here."""

from quakeida.common.registry import load_kinds
from quakeida.materials.base import Material

_ENTRIES = (
    "elastic.Elastic",
    "elastic_pp.ElasticPP",
    "elastic_pp_gap.ElasticPPGap",
    "ent.ENT",
    "fatigue.Fatigue",
    "hardening.Hardening",
    "hysteretic.Hysteretic",
    "imk_bilin.IMKBilin",
    "min_max.MinMax",
    "parallel.Parallel",
    "self_centering.SelfCentering",
    "steel01.Steel01",
    "steel02.Steel02",
    "viscous_damper.ViscousDamper",
)
MATERIALS: dict[str, type[Material]] = load_kinds("quakeida.materials", _ENTRIES, Material)


def check_material(material: Material) -> None:
    if type(material) not in MATERIALS.values():
        raise TypeError(f"{type(material).__name__} is not in the registry of materials.")
