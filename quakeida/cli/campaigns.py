"""Commands that make and run campaigns."""

import shlex
import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quakeida import examples
from quakeida.cli.answers import print_outcomes, print_overview
from quakeida.cli.output import AsJson, Force, Units, print_json, print_table, tell
from quakeida.common import display_units, garbage, stopping
from quakeida.common.errors import InputError

if TYPE_CHECKING:
    from quakeida.api import Outcome

Workers = Annotated[int | None, typer.Option(help="Local workers. Default: one per CPU.")]
Store = Annotated[str | None, typer.Option(help="In place of the campaign's store.")]
Engine = Annotated[str | None, typer.Option(help="auto, native or opensees.")]
Device = Annotated[str, typer.Option(help="auto, cpu, gpu or gpu-simulator.")]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Try failed runs again.")]
Redo = Annotated[
    list[str] | None,
    typer.Option(metavar="FRAME", help="Replace this frame's runs. May be repeated."),
]


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("quakeida-demo"),
    workers: Workers = None,
    force: Force = False,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Take a steel frame to collapse under 44 real records."""
    campaign = examples.write_study("moment-3", folder, force)[0]
    outcome = _conduct(campaign, workers=workers)
    _finish(
        outcome, as_json, report=str(outcome.results.report(folder / "report.html", force=force))
    )


def init(
    study: Annotated[str | None, typer.Argument(help=", ".join(examples.init_names()))] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]")] = None,
    scripts: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="MODEL",
            help="A .py, .ipynb or .tcl model, in place of STUDY. Repeat it for several files.",
        ),
    ] = None,
    directory: Annotated[Path | None, typer.Option(help="Where MODEL runs.")] = None,
    function: Annotated[str | None, typer.Option(help="The one that builds MODEL.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A Tcl variable, or an argument."),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write files to edit: an example study, or a campaign for your own model."""
    command = "run"
    if scripts:
        from quakeida.scripts.starter import CONFIRM, write_starter

        if folder is not None:
            raise InputError("With --from, name only a folder: quakeida init --from MODEL [DIR].")
        files = write_starter(
            scripts, Path(study or "."), directory, function, settings or (), force
        )
        first = f"check the lines marked {CONFIRM} in {files[1]}, and then\n"
        first += f"  quakeida modes {shlex.quote(str(files[1]))}\n  "
    elif study is None or directory or function or settings:
        names = ", ".join(examples.init_names())
        raise InputError(f"Give --from MODEL, or name just a study: {names}.")
    else:
        files, first = examples.write_study(study, folder or Path(), force), ""
        if study in examples.CHECKS:
            command, first = study, "replace the value marked ILLUSTRATIVE, and then\n  "
    if as_json:
        print_json({"files": list(map(str, files))})
    else:
        print(f"Wrote {', '.join(map(str, files))}")
        print(f"Next: {first}quakeida {command} {shlex.quote(str(files[0]))}")


def run(
    campaign: Path,
    store: Store = None,
    workers: Workers = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    engine: Engine = None,
    device: Device = "auto",
    retry_failed: RetryFailed = False,
    redo: Redo = None,
    dashboard: Annotated[bool, typer.Option("--dashboard", help="Dask's, on loopback.")] = False,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Run a campaign, or go on with it."""
    where = {"store": store, "workers": workers, "scheduler": scheduler, "dashboard": dashboard}
    how = {"engine": engine, "device": device, "retry_failed": retry_failed, "redo": redo or ()}
    _finish(_conduct(campaign, **where, **how), as_json)


def submit(
    campaign: Path,
    store: Store = None,
    engine: Engine = None,
    device: Device = "auto",
    retry_failed: RetryFailed = False,
    redo: Redo = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the scripts.")] = False,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Run a campaign as a batch job, which outlives the login."""
    from quakeida import api

    given = {"store": store, "engine": engine, "device": device}
    if units or display_units.system() != "si":  # the job may not inherit this environment
        given["units"] = display_units.system()
    arguments = ["run", *(f"--{name}={value}" for name, value in given.items() if value)]
    arguments += [f"--redo={name}" for name in redo or ()]
    arguments += ["--retry-failed"] * retry_failed + [str(campaign.absolute())]
    answer = api.submit(
        campaign,
        api.Choices(store=store, engine=engine, device=device, redo=redo or ()),
        arguments,
        dry_run,
    )
    if as_json:
        return print_json(answer)
    if not dry_run:
        print(f"Submitted job {answer['job']}. It writes to {answer['log']}")
        return print(f"Follow it with: quakeida status {shlex.quote(answer['store'])}")
    for kind, title in (
        ("driver", "The driver's job"),
        ("worker", "Each worker job that it submits"),
    ):
        if script := answer.get(f"{kind}_script"):
            print(f"# ---- {title}\n{script}")


def verify(
    campaign: Path,
    runs: Annotated[int, typer.Option(help="How many of each frame.")] = 8,
    half_step: Annotated[bool, typer.Option("--half-step", help="In place of OpenSees.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the sample.")] = 0,
    store: Store = None,
    workers: Workers = None,
    as_json: AsJson = False,
) -> None:
    """Repeat a sample of the runs in OpenSees, or with half the step, and compare."""
    from quakeida import api
    from quakeida.results import verification

    options = {"half_step": half_step, "seed": seed, "store": store, "workers": workers}
    summary = api.verify(campaign, runs=runs, **options)  # type: ignore[arg-type]
    if as_json:
        return print_json(summary)
    header, *rows = verification.rows(summary)
    print_table(header, rows)
    print(f"\n{verification.sentence(summary)} The report now shows this.")


def _conduct(campaign: Path, **options: Any) -> "Outcome":
    # A queue ends a job with SIGTERM, and its workers' jobs must then be cancelled too.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with stopping.repeated_if_dropped():
            with garbage.importing():
                from quakeida.pipeline.first_run import compiling_ahead

            with compiling_ahead():  # before the other imports, since it takes longest
                with garbage.importing():
                    from quakeida.api import Choices, conduct

                return conduct(campaign, Choices(**options))
    except KeyboardInterrupt:
        tell("Stopped. Finished runs are kept: the same command goes on from here.")
        raise typer.Exit(130) from None
    finally:
        signal.signal(signal.SIGTERM, previous)


def _finish(outcome: "Outcome", as_json: bool, **files: str) -> None:
    from quakeida.results.overview import count_outcomes

    results, tally = outcome
    outcomes = count_outcomes(results.runs.status.values)
    engine = results._attributes["settings"]["engine"]
    if as_json:
        tallies = {"runs_new": tally.new, "runs_reused": tally.reused, "outcomes": outcomes}
        tallies |= {"invalid_variants": invalid} if (invalid := results.invalid_variants) else {}
        print_json(
            {"store": str(results.store), "engine": engine, "device": tally.device}
            | tallies
            | files
        )
    else:
        print(f"{tally.new} new runs and {tally.reused} reused, by {engine} on {tally.device}.")
        print_outcomes(outcomes)
        print_overview(results)
        for kind, path in ({"store": results.store} | files).items():
            print(f"{kind.capitalize()}: {path}")
    if outcomes["failed"]:
        tell("Some runs failed. `quakeida status` shows why; `run --retry-failed` tries again.")
        raise typer.Exit(1)
