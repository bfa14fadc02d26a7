"""Each Tcl OpenSees command, as the OpenSeesPy calls that do the same."""

import contextlib
import itertools
from typing import Any

from quakeida.scripts.events import ScriptError
from quakeida.scripts.interception import QUESTION, Interceptor
from quakeida.scripts.loading import leading_numbers
from quakeida.scripts.tcl import beam_columns
from quakeida.scripts.tcl.words import flattened, value_of

# They print, draw or tune the interpreter.
WITHOUT_EFFECT = (
    *("print", "printModel", "printGID", "display", "prp", "vup", "vrp", "vpn", "viewWindow"),
    *("plane", "port", "projection", "fill", "video", "play", "algorithmRecorder"),
    *("setMaxOpenFiles", "defaultUnits", "build"),
)
_ONLY_IN_TCL = {
    "uniaxialMaterial": (
        *("Clough", "clough", "CloughDamage", "Clough_Damage", "CloughHenry", "Clough1", "Clough2"),
        *("Pinching", "pinching", "PinchingDamage", "Pinching_Damage", "Bilinear", "BiLinear"),
        *("Concrete03", "Bond01", "Bond02", "Pinch1"),
    ),
}
_SPELLINGS = {
    ("geomTransf", "LinearWithPDelta"): "PDelta",
    ("element", "elasticBeam"): "elasticBeamColumn",
    ("element", "SFPBearing"): "singleFPBearing",
    ("element", "SPFBearing"): "singleFPBearing",
    ("element", "singlePFBearing"): "singleFPBearing",
    ("element", "elastomericBearingBW"): "elastomericBearingBoucWen",
    ("section", "fiberSec"): "Fiber",
    ("pattern", "MultipleSupportExcitation"): "MultipleSupport",
    ("pattern", "MultiSupport"): "MultipleSupport",
    ("timeSeries", "Series"): "Path",
    ("timeSeries", "Sine"): "Trig",
    ("system", "Mumps"): "UmfPack",
}
_SERIES_FLAGS = ("-accel", "-acceleration", "-vel", "-velocity", "-disp", "-displacement")
_WITH_LISTS = ("timeSeries", "uniaxialMaterial", "element", "section", "geomTransf", "nDMaterial")
_FIRST_OWN_TAG = 1_900_000_001  # for what Tcl leaves without one


def has_body(name: str, words: list[str]) -> bool:
    if name == "section":
        return "fiber" in words[0].lower() and isinstance(value_of(words[-1]), str)
    if words[0] == "Plain":
        return len(words) > 3 and isinstance(value_of(words[-1]), str)
    return words[0].startswith("Multi") and len(words) > 2


class Translator:
    def __init__(self, interceptor: Interceptor) -> None:
        self._interceptor, self._ops, self._place = interceptor, interceptor.ops, ""
        self._tags = itertools.count(_FIRST_OWN_TAG)
        self._rules: dict[tuple[Any, ...], int] = {}
        self._constraints: list[Any] = []

    def command(self, place: str, name: str, texts: list[str]) -> Any:
        if name in WITHOUT_EFFECT:
            return None
        self._place = place
        # Tcl passes a comment that follows a command as more of its words.
        texts = list(itertools.takewhile(lambda text: not text.startswith("#"), texts))
        words = [value_of(text) for text in texts]
        if words and (name, words[0]) in _SPELLINGS:
            words[0] = _SPELLINGS[name, words[0]]
        if words and words[0] in _ONLY_IN_TCL.get(name, ()):
            raise ScriptError(
                f"{name} {words[0]} is not in OpenSeesPy, which quakeida runs. Replace it: it "
                "exists only in Tcl OpenSees."
            )
        if name in _WITH_LISTS:
            words = flattened(words)
        if handler := getattr(self, f"_{name.lower()}_command", None):
            return handler(words)
        answer = self._call(name, *words)
        return answer if name in ("analyze", "eigen") or QUESTION.match(name) else None

    def _call(self, name: str, *words: Any) -> Any:
        return self._interceptor.call(name, words, self._place)

    def _wipe_command(self, _: list[Any]) -> None:
        self._call("wipe")
        self._rules, self._constraints = {}, []

    def _node_command(self, words: list[Any]) -> None:
        self._call("node", *flattened(words))

    def _fix_command(self, words: list[Any]) -> None:
        """Tcl takes fewer flags than there are DOFs, and a DOF that is fixed already."""
        node, *flags = flattened(words)
        if node not in self._ops.getNodeTags():
            self._interceptor.note(
                f"{self._place}: OpenSees ignores this fix: there is no node {node}."
            )
            return
        fixed = self._ops.getFixedDOFs(node) if node in self._ops.getFixedNodes() else []
        dofs = range(1, len(self._ops.nodeDisp(node)) + 1)
        padded = itertools.chain(flags, itertools.repeat(0))
        self._call(
            "fix",
            node,
            *(0 if dof in fixed else flag for dof, flag in zip(dofs, padded, strict=False)),
        )

    def _fixx_command(self, words: list[Any], name: str = "fixX") -> None:
        numbers = leading_numbers(tuple(words))
        short = self._ops.getNDF()[0] + 1 - len(numbers)
        self._call(name, *numbers, *[0] * short, *words[len(numbers) :])

    def _fixy_command(self, words: list[Any]) -> None:
        self._fixx_command(words, "fixY")

    def _fixz_command(self, words: list[Any]) -> None:
        self._fixx_command(words, "fixZ")

    def _mass_command(self, words: list[Any]) -> None:
        node, *masses = flattened(words)
        self._call("mass", node, *masses[: len(self._ops.nodeDisp(node))])

    def _element_command(self, words: list[Any]) -> None:
        if words[0] not in beam_columns.KINDS:
            self._call("element", *words)
            return
        kind, tag, start, end, *rest = words
        transformation, rule, options, ignored = beam_columns.split(kind, rest)
        if ignored:
            self._interceptor.note(
                f"{self._place}: OpenSees ignores some words of this element: "
                f"`{' '.join(map(str, ignored))}`."
            )
        if len(rule) > 1 and tuple(rule) not in self._rules:
            self._rules[tuple(rule)] = next(self._tags)
            self._call("beamIntegration", rule[0], self._rules[tuple(rule)], *rule[1:])
        integration = self._rules.get(tuple(rule), rule[0])
        self._call(
            "element",
            beam_columns.KINDS[kind],
            tag,
            start,
            end,
            transformation,
            integration,
            *options,
        )

    def _eleload_command(self, words: list[Any]) -> None:
        dashed = [f"-{word}" if word in ("beamUniform", "beamPoint") else word for word in words]
        self._call("eleLoad", *flattened(dashed))

    def _series(self, word: Any) -> int:
        """The tag of a series, which may be defined in place."""
        if isinstance(word, int):
            return word
        kind, *rest = flattened([word])
        kind = kind if kind == "Series" else kind.removesuffix("Series")
        kind = _SPELLINGS.get(("timeSeries", kind), kind)
        # Some versions want a tag there too, before the numbers that the kind takes.
        if len(leading_numbers(tuple(rest))) > {
            "Rectangular": 2,
            "Trig": 3,
            "Pulse": 3,
            "Triangle": 3,
        }.get(kind, 0):
            rest = rest[1:]
        tag = next(self._tags)
        self._call("timeSeries", kind, tag, *rest)
        return tag

    def _with_series(self, words: list[Any]) -> list[Any]:
        before = [None, *words]
        return [
            self._series(word) if flag in _SERIES_FLAGS else word
            for flag, word in zip(before, words, strict=False)
        ]

    def _pattern_command(self, words: list[Any]) -> None:
        if words[0] == "Plain":
            words[2] = self._series(words[2])
        self._call(
            "pattern",
            *("-fact" if word == "-factor" else word for word in self._with_series(words)),
        )

    def _groundmotion_command(self, words: list[Any]) -> None:
        kind = "Plain" if words[1] == "Series" else words[1]
        self._call("groundMotion", words[0], kind, *self._with_series(words[2:]))

    def _constraints_command(self, words: list[Any]) -> None:
        self._constraints = words
        if "analysis" not in self._interceptor.settings:
            self._call("constraints", *words)

    def _analysis_command(self, words: list[Any]) -> None:
        """In Tcl, an analysis of another kind takes the constraint handler chosen last."""
        settings = self._interceptor.settings
        is_new_kind = "analysis" in settings and settings["analysis"].arguments[0] != words[0]
        in_force = list(settings["constraints"].arguments) if "constraints" in settings else []
        if is_new_kind and self._constraints and self._constraints != in_force:
            self._start_afresh(self._constraints, with_analysis=False)
        self._call("analysis", *words)

    def _start_afresh(self, constraints: list[Any], with_analysis: bool) -> None:
        settings = dict(self._interceptor.settings)
        analysis, _ = settings.pop("analysis", None), settings.pop("constraints", None)
        self._call("wipeAnalysis")
        if constraints:
            self._call("constraints", *constraints)
        for call in (*settings.values(), *[analysis] * with_analysis):
            if call:
                self._call(call.name, *call.arguments)

    def _wipeanalysis_command(self, _: list[Any]) -> None:
        self._call("wipeAnalysis")
        self._constraints = []

    def _eigen_command(self, words: list[Any]) -> Any:
        solver = [word for word in words[:-1] if "Lapack" in str(word)]
        try:
            return self._call("eigen", *solver, words[-1])
        except self._ops.OpenSeesError:  # OpenSeesPy loses its eigensolver after a first call
            self._start_afresh(self._constraints, with_analysis=True)
            return self._call("eigen", *solver, words[-1])

    def _nodecoord_command(self, words: list[Any]) -> Any:
        axes = [{"x": 1, "y": 2, "z": 3}.get(str(word).lower(), word) for word in words[1:]]
        return self._call("nodeCoord", words[0], *axes)

    def _recorder_command(self, words: list[Any]) -> Any:
        """A script may read back what it recorded, but no recorder changes the model."""
        with contextlib.suppress(self._ops.OpenSeesError):
            named = [
                str(w) if str(f).startswith("-file") else w
                for f, w in zip([None, *words], words, strict=False)
            ]
            return self._call("recorder", *named)
        return 0
