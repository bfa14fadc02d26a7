"""Revisions of the numerics. A fix that changes the results of any run adds one here.

A fix to a record's measure does not: pipeline/stored_measures.py finds the few runs that it moves.
"""

from quakeida.common.errors import first_few, redo_options

# What each revision changed, as a user would notice it. Revision 1 is the first release's.
CHANGES = {
    2: "drifts move by up to 3 % in native models with nearly rigid members, and OpenSees gets "
    "past more failed steps under modal damping",
    3: "braces of UNP channels buckle at up to 13 % less load",
    4: "native scripts follow OpenSees in the -mass of elasticBeamColumn, in the signs of Joint2D "
    "and -orient springs, and in SelfCentering and ViscousDamper, which moves drifts by about 2 % "
    "at most, and more steps of force-based members converge",
    5: "infill struts of Pinching4 first unload as OpenSees's do more often, which moves drifts by "
    "about 1 %, or by more with no damping",
    6: "native scripts with damping on the current stiffness choose OpenSees's solution more often "
    "where a step has two, and other native results move by rounding",
}
NUMERICS_REVISION = max(CHANGES)


def across_revisions(frames: dict[str, int]) -> str:
    """A warning for frames with runs of another revision, given with the oldest of each."""
    names, oldest = list(frames), min(frames.values())
    since = "; ".join(change for revision, change in CHANGES.items() if revision > oldest)
    return (
        f"runs of {first_few(names)} were made with numerics revision {oldest}, and new ones are "
        f"made with {NUMERICS_REVISION}. "
        + (f"Since then, {since}. " if since else "Upgrade quakeida. ")
        + f"To replace those runs, run with {redo_options(names)}."
    )
