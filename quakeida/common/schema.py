"""Input files checked against a schema, with errors that name the file, the key and the cure."""

import reprlib
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from quakeida.common.errors import InputError, first_few, suggest

_MOST_MISTAKES, _LONGEST_LINE = 20, 1000

# Strict, so that `true` is never taken for a number. A ratio is a `units.Share`.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Count = Annotated[int, Field(strict=True, ge=1)]


class Table(BaseModel):
    """A table of an input file. It is frozen, and refuses keys that it does not know."""

    # A command reads few kinds of table, and a worker none, so each is built on first use.
    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'. {suggest(str(key), cls.model_fields)}")
        return given


SomeTable = TypeVar("SomeTable", bound=Table)


def validate(schema: type[SomeTable], given: dict[str, Any], source: object) -> SomeTable:
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        raise InputError(explain(error, source)) from None


def explain(error: ValidationError, source: object) -> str:
    """One line per mistake, in the words of the file and not of pydantic."""
    lines = []
    for mistake in error.errors():
        place = "".join(
            f" (item {step + 1})" if isinstance(step, int) else f".{step}"
            for step in mistake["loc"]
        ).lstrip(".")
        given = reprlib.repr(mistake["input"])
        if mistake["type"] == "value_error":
            problem = str(mistake["ctx"]["error"])
        elif mistake["type"] == "missing":
            problem = "this key is required. Add it"
        elif mistake["type"] == "tuple_type":
            problem = f"should be a list in square brackets, not {given}"
        elif mistake["type"] in ("model_type", "dict_type"):
            problem = f"should be a table, headed [{place}], not {given}"
        elif mistake["type"] == "too_short":
            if mistake["input"]:  # its items were refused, each on a line of its own
                continue
            problem = "the list is empty. Give at least one value"
        elif mistake["type"] == "too_long":
            problem = f"the list is over the limit of {mistake['ctx']['max_length']:,} items"
        else:
            problem = f"{mistake['msg'].removeprefix('Input ')}, not {given}"
        if len(problem) > _LONGEST_LINE:
            problem = f"{problem[: _LONGEST_LINE // 10]} ... {problem[-_LONGEST_LINE // 2 :]}"
        ending = "" if problem.endswith((".", "?")) else "."
        lines.append(f"{source}: {place + ': ' if place else ''}{problem}{ending}")
    return first_few(list(dict.fromkeys(lines)), "\n", _MOST_MISTAKES)
