"""The known misuses of IMKBilin, whose arguments have changed between versions of OpenSees."""

from collections.abc import Iterator

from quakeida.frames.script import Call
from quakeida.scripts.loading import leading_numbers

# Lignos and Krawinkler's Λ is a few times θp + θpc. Ibarra's γ is some hundred times more.
_LARGEST_LAMBDA = 50
_ORDER = (
    "OpenSees reads the first 21 as Ke; θp, θpc, θu, My, Mmax/My and Mres/My for each direction; "
    "ΛS, ΛC, ΛK; cS, cC, cK; D+ and D−."
)


def misuses(calls: tuple[Call, ...]) -> list[str]:
    """Each kind is named once, at its first place."""
    found: dict[str, str] = {}
    for call in calls:
        if call.name == "uniaxialMaterial" and call.arguments[0] == "IMKBilin":
            for message in _in_one(leading_numbers(call.arguments[2:])):
                found.setdefault(message[:18], f"{call.place}: {message}")
    return list(found.values())


def _in_one(numbers: list[float]) -> Iterator[str]:
    if len(numbers) != 21:
        is_bilin = len(numbers) > 21 and numbers[4] < 0 < numbers[3]
        other = "Bilin's" if is_bilin else "those of an older IMKBilin, or of IMKPeakOriented"
        yield f"IMKBilin takes 21 numbers, and these {len(numbers)} look like {other}. {_ORDER}"
        return
    plastic, post_capping = numbers[1:3]
    ratios, capacity = (numbers[5:7], numbers[11:13]), min(numbers[13:16])
    if min(numbers[1:13]) < 0:
        yield "IMKBilin takes both directions as magnitudes, and one of these is negative."
    elif any(capping < 1 or residual >= capping for capping, residual in ratios):
        yield (
            "IMKBilin takes Mmax/My, which is at least 1, and a smaller Mres/My. These look like "
            "a hardening ratio or moments."
        )
    if capacity <= 0:
        yield (
            "a Lambda (Λ) of zero switches deterioration off in Bilin, but leaves IMKBilin no "
            "energy capacity. Give a large one."
        )
    elif capacity > _LARGEST_LAMBDA * (plastic + post_capping) > 0:
        yield (
            f"an IMKBilin Lambda (Λ) of {capacity:g} is implausible, unless it is meant to switch "
            "cyclic deterioration off. The energy capacity is Λ·My, with Λ near 1 for steel. A γ "
            "for γ·My·θy must be multiplied by θy."
        )
