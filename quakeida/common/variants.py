"""What a store says of a frame's variants, for its writer and its readers."""

from collections.abc import Mapping
from typing import Any, TypedDict

from quakeida.common.display_units import unit_of_key

# Coordinates along the frames. A history has a dimension that is named "sample".
VARIANT_OF, SAMPLE_NUMBER = "variant_of", "sample_number"
INVALID, COORDINATES = "invalid_variants", "varied_keys"  # attributes of the root


class Value(TypedDict):
    value: float | bool | str  # in SI. Text stands for anything that is not one number
    unit: str
    distribution: str | None  # that it was drawn from


class VariantAttributes(TypedDict):
    of: str  # the frame that the campaign lists
    swept: dict[str, Value]  # by key
    sampled: dict[str, Value]
    sample: int | None  # 0 for the base frame of the samples
    base: str | None
    sampling: str | None  # a checksum of how they were drawn


def values_of(variant: VariantAttributes) -> dict[str, Value]:
    if variant["sample"]:
        return variant["swept"] | variant["sampled"]
    return variant["sampled"] | variant["swept"]


def plain_values(variant: VariantAttributes) -> dict[str, float | bool | str]:
    return {key: one["value"] for key, one in values_of(variant).items()}


def is_sample(frame: Mapping[str, Any]) -> bool:
    """From the frame's attributes. A base frame is not one."""
    return bool((frame.get("variant") or {}).get("sample"))


def is_swept(frame: Mapping[str, Any]) -> bool:
    return bool((frame.get("variant") or {}).get("swept")) and not is_sample(frame)


def for_display(value: float, unit: str) -> tuple[float, str]:
    """In the unit that engineers give it in, SI or US."""
    shown = unit_of_key(unit)
    return value / shown.size, shown.name


def value_in_words(one: Value) -> str:
    """In the chosen units. Whatever is stored or goes into JSON must choose SI first."""
    if isinstance(one["value"], bool | str):
        return str(one["value"]).lower() if isinstance(one["value"], bool) else one["value"]
    number, unit = for_display(one["value"], one["unit"])
    return f"{number:.6g} {unit}".strip()


def invalid_in_words(invalid: Mapping[str, Any]) -> str:
    """From an item of the root's list of invalid variants."""
    variant = invalid["variant"]
    values = values_of(variant) if variant["sample"] else variant["swept"]
    listed = ", ".join(f"{key} = {value_in_words(one)}" for key, one in values.items())
    number = f"sample {variant['sample']} of " if variant["sample"] else ""
    return f"{number}{variant['of']} with {listed}: {invalid['reason']}"
