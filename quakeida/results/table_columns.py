"""What each column of a fragility table holds, by its heading."""

import re
from collections import defaultdict
from enum import Enum, auto

from quakeida.common.errors import InputError, suggest
from quakeida.common.headings import Heading, listed
from quakeida.results.stated_measures import is_intensity, names_a_measure, stated_unit

_OWN = ("im", "censored", "runs", "exceeded")
_REACHED = r"collaps\w*|col|coll|colaps\w*|fail\w*|exceed\w*|exc|reached|unstable|فروریزش"
_STANDING = (
    r"censor(ed|ing)?|surviv\w*|standing|stable|safe|(non|no|un|not)(collaps|fail|exceed)\w*"
)
_ANALYSES = r"runs?|analys[ie]s|records?|recs?|gms?|(ground )?motions?|trials?|samples?|sim\w*|eqs?"
_COUNT = r"n|no|nr|nb|num|number|total|tot|count|#"
_RECORD = r"records?|rec|gms?|(ground )?motions?|rsn|file ?(name)?|accelerogram"
_DEMAND = (
    r"\w*drift\w*|\w*idr\w*|m?isd\w*|sdr|pid|psd|rdr|θ\w*|dmax|edp|dm|demands?|\w*disp\w*|pfa|floor|roof|theta"
    r"|rotation|ductility|shear|dcr|response|damage (index|state)"
)
_OF_THE_RECORD = (
    r"magnitude|mag|mw|dist\w*|rjb|rrup|vs 30|year|duration|scale|scaling|sf|period|soil|site"
    r"|station|event|earthquake|eq|name|id|index|pulse|mechanism|epsilon|dt|npts|unnamed"
)


class Role(Enum):
    INTENSITY = auto()
    LEVEL = auto()  # the intensity, if nothing else is
    RUNS = auto()
    REACHED = auto()  # a count or a flag, as the next is
    STANDING = auto()
    OUTCOME = auto()
    PROBABILITY = auto()
    FIT = auto()
    DEMAND = auto()
    RECORD = auto()
    COMPONENT = auto()
    WEIGHT = auto()
    LABEL = auto()
    UNKNOWN = auto()


Roles = dict[Role, list[Heading]]


def role_of(heading: Heading) -> Role:
    if heading.is_only(r"(collapse )?(beta|dispersion|sigma|std|sigma ln\w*)( \w+)?"):
        return Role.FIT
    if heading.has(r"prob\w*|fraction|frac|share|proportion|percent\w*|e?cdf|poe|fragility|احتمال"):
        return Role.PROBABILITY
    if (
        (heading.has(_DEMAND) or re.search("idr|isd", heading.key))
        and not heading.has(f"spectral|im|({_COUNT}) .*({_REACHED})")
        and not names_a_measure(heading)
    ):
        return Role.DEMAND
    if heading.has(f"({_REACHED}) (ratio|rate|%)|% (of )?({_REACHED})") or heading.is_only(
        "p[cf]?"
    ):
        return Role.PROBABILITY
    if heading.has(f"p ({_REACHED})") or (heading.has(_REACHED) and heading.bracketed() == ["%"]):
        return Role.PROBABILITY
    if heading.key.endswith("_im") and not heading.has(f"{_COUNT}|per"):
        return Role.INTENSITY
    if is_intensity(heading) and not heading.has(
        r"ground motions?$|unscaled|per|name|id|index|number|num"
    ):
        return Role.INTENSITY
    if heading.has(r"capacit\w*|sct|s ct") or (
        stated_unit(heading) and not heading.has("unscaled")
    ):
        return Role.INTENSITY
    if heading.has("mode|mechanism|storey|story|time|type|reason|scale|factor|sf"):
        return Role.LABEL
    if says_standing(heading):
        return Role.STANDING
    if heading.has(f"n?({_REACHED})|censored|uncensored") or heading.is_only("nc"):
        return Role.REACHED
    if heading.is_only(
        f"n|total|count|trials|runs|analyses|records|gms|n({_ANALYSES})|ntot(al)?|nt"
    ):
        return Role.RUNS
    if heading.has(f"({_COUNT}) (of )?({_COUNT}|{_ANALYSES})|({_ANALYSES}) (count|total|per|run)"):
        return Role.RUNS
    if heading.is_only("status|outcome|result|state|flag"):
        return Role.OUTCOME
    if heading.has(_RECORD):
        return Role.RECORD
    if heading.has("component|comp|direction|dir|angle|orientation"):
        return Role.COMPONENT
    if heading.has("weights?|frequency|count"):
        return Role.WEIGHT
    if heading.has("levels?|stripes?") and not heading.has("hazard"):
        return Role.LEVEL
    return Role.LABEL if not heading.text or heading.has(_OF_THE_RECORD) else Role.UNKNOWN


def describes_the_record(heading: Heading) -> bool:
    """Such a column may rise with the capacity, and means nothing by it."""
    is_plain = not heading.has(r"return|site \w|(eq|event|name) \d+")
    return (
        is_plain
        and heading.has(f"{_OF_THE_RECORD}|rank|time|factor")
        and not heading.is_only("period")
    )


def says_standing(heading: Heading) -> bool:
    """Whether it speaks of the runs that did not reach the limit state. 'No.' is a number."""
    words = Heading(re.sub(r"(?i)\bno(\.|[ _]of\b|(?=[ _]\w+(s|ed|ing)\b))", "", heading.text))
    if words.has("no|non|not|never|without|didn t") and words.has(f"{_REACHED}|{_STANDING}"):
        return not words.has(_STANDING)
    return words.has(_STANDING)


def roles_of(headings: list[Heading]) -> Roles:
    roles: Roles = defaultdict(list)
    for heading in headings:
        roles[role_of(heading)].append(heading)
    for heading in roles[Role.UNKNOWN]:
        if (hint := suggest(heading.key, _OWN)).endswith("?"):
            raise InputError(f"unknown column {heading}. {hint}")
    return roles


def is_key(heading: Heading) -> bool:
    return role_of(heading) in (Role.INTENSITY, Role.LEVEL)


def says_capacity(heading: Heading) -> bool:
    return heading.has(rf"{_REACHED}|capacit\w*|sct|s ct") and not says_standing(heading)


def intensity_among(roles: Roles) -> Heading:
    if not (candidates := roles[Role.INTENSITY] or roles[Role.LEVEL]):
        raise InputError("no column gives the intensities. Head that one 'im'.")
    plain = [heading for heading in candidates if heading.key in ("im", "im_g")]
    meant = plain + [heading for heading in candidates if says_capacity(heading)]
    chosen = meant or [h for h in candidates if h.key.endswith("_im")] or candidates
    if len(chosen) > 1:
        raise InputError(f"{listed(chosen)} could each be the intensity. Keep one of them.")
    return chosen[0]


def only(roles: Roles, role: Role, own: str) -> Heading | None:
    """The one column with a role. Our `own` heading for it settles a doubt."""
    found = [heading for heading in roles[role] if heading.key == own] or roles[role]
    if len(found) > 1:
        raise InputError(f"{listed(found)} could each be the column '{own}'. Keep one of them.")
    return found[0] if found else None
