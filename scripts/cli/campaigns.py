"""Commands that run a campaign or read one."""

import math
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from fragilis.scripts.cli.common import Folder, Settings, open_study, print_table
from fragilis.scripts.cli.summaries import summarise

Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Worker processes here. Default: every usable core, or those that Slurm granted."),
]


def run(
    study: Annotated[
        Path,
        typer.Argument(metavar="STUDY", help="A study file, or a campaign's folder to finish.", show_default=False),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The campaign's folder. Default: runs/<study name>.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, as in tcp://HOST:8786.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run again the stored runs that failed.")
    ] = False,
    settings: Settings = None,
    slurm: Annotated[
        bool | None,
        typer.Option(
            "--slurm/--local",
            help="Submit Slurm jobs, or run here. Default: submit if the study has [slurm], or a flag below is given.",
            show_default=False,
        ),
    ] = None,
    slurm_jobs: Annotated[int | None, typer.Option(metavar="N", help="Slurm jobs to submit.")] = None,
    cores: Annotated[int | None, typer.Option(metavar="N", help="Of each Slurm job.")] = None,
    memory: Annotated[str | None, typer.Option(metavar="SIZE", help="Of each Slurm job, as in 16GB.")] = None,
    walltime: Annotated[str | None, typer.Option(metavar="TIME", help="Of each Slurm job, as in 04:00:00.")] = None,
    partition: Annotated[str | None, typer.Option(metavar="NAME", help="Of the Slurm jobs.")] = None,
    account: Annotated[str | None, typer.Option(metavar="NAME", help="To charge for the Slurm jobs.")] = None,
) -> None:
    """Run or resume a study, and write its curves and report."""
    try:
        from fragilis import analysis
        from fragilis.motions import InputError

        flags = {
            "jobs": slurm_jobs,
            "cores": cores,
            "memory": memory,
            "walltime": walltime,
            "partition": partition,
            "account": account,
        }
        queue = _queue_asked(slurm, flags, settings or [])
        settings = [setting for setting in settings or [] if not _is_of_queue(setting)]
        if not study.is_dir():
            loaded = open_study(study, settings)
            results = analysis.run(loaded, out, jobs, scheduler=scheduler, slurm=queue, retry_failed=retry_failed)
        elif out or settings:
            raise InputError(
                f"{study}: a campaign goes on as it is, and where it is. To change it, give its study file"
            )
        else:
            results = analysis.resume(study, jobs, scheduler=scheduler, slurm=queue, retry_failed=retry_failed)
    except KeyboardInterrupt:
        print("Interrupted. Finished runs are stored: give the same command to resume.", file=sys.stderr)
        raise typer.Exit(130) from None
    summarise(results, warn=False)
    if results.statuses:
        print(f"{results.new_runs:,} analyses were run; any others came from the store.")
    print(f"Report: {results.folder / 'report.html'}")
    if results.statuses and not {"ok", "collapsed"} & set(results.statuses):
        print(f"Error: no run finished. The first said:\n{results.runs['message'].iloc[0]}", file=sys.stderr)
        raise typer.Exit(1)


def _is_of_queue(setting: str) -> bool:
    return setting.strip().startswith("slurm.")


def _queue_asked(slurm: bool | None, flags: dict[str, Any], settings: list[str]) -> dict[str, Any] | bool | None:
    """The `slurm` argument of `run`, from the flags and from any --set slurm.KEY=VALUE."""
    from fragilis.analysis.study.loading import parse_setting

    changes = {key.removeprefix("slurm."): value for key, value in map(parse_setting, filter(_is_of_queue, settings))}
    changes |= {key: value for key, value in flags.items() if value is not None}
    return changes if changes and slurm is not False else slurm


def status(folder: Folder) -> None:
    """Show how far a campaign has come, and its curves so far."""
    from fragilis.results import load

    summarise(load(folder), warn=True)


def report(folder: Folder) -> None:
    """Rebuild a campaign's tables, figures and report from its store."""
    from fragilis.results import load

    print(load(folder).report())


def verify(
    folder: Folder,
    runs: Annotated[int, typer.Option(metavar="N", min=1, help="Runs to repeat near each median.")] = 2,
    jobs: Jobs = None,
) -> None:
    """Check a few runs by untrimmed direct integration. The differences go into the report."""
    from fragilis import analysis

    results = analysis.verify(folder, runs, jobs)
    table = results.verification
    finished = (
        table[table["status"] == "ok"].assign(size=table["difference"].abs()).groupby("demand", sort=False)["size"]
    )
    print_table(
        ["demand", "median difference", "largest"],
        ([name, f"{own.median():.2%}", f"{own.max():.2%}"] for name, own in finished),
    )
    statuses = table.drop_duplicates("run")["status"].value_counts()
    print(f"\nRepeats: {', '.join(f'{count} {status}' for status, count in statuses.items())}.")
    print(f"Report: {results.folder / 'report.html'}")


def inspect(
    folder: Folder,
    run: Annotated[
        str | None, typer.Argument(metavar="[RUN]", help="The id in runs.csv, or its start.", show_default=False)
    ] = None,
    record: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of an id: the record, or part of its name.")
    ] = None,
    im: Annotated[
        float | None, typer.Option(metavar="X", help="With --record: the intensity. The nearest run is taken.")
    ] = None,
    case: Annotated[str | None, typer.Option(metavar="NAME", help="With --record: the case of a sweep.")] = None,
    sample: Annotated[int, typer.Option(metavar="N", help="With --record: the sample; 0 is the nominal model.")] = 0,
    whole: Annotated[bool, typer.Option("--whole", help="Integrate every sample, even if the study trimmed.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: inspect/<id> in the campaign.")
    ] = None,
) -> None:
    """Repeat one stored run, to look into it. Writes its histories, hysteresis plot and OpenSees' messages."""
    from fragilis import analysis
    from fragilis.results.output.numbers import number

    found = analysis.inspect(folder, run, record=record, im=im, case=case, sample=sample, trim=False if whole else None)
    print(f"Run {found.run}: {found.title}\nStatus: {found.status}. {found.reason}\n")
    now, stored = found.demands, found.stored_demands
    if now or stored:
        rows = ([name, number(now.get(name), 5), number(stored.get(name), 5)] for name in {**stored, **now})
        print_table(["demand", "now", "stored"], rows)
        same = bool(stored) and all(
            math.isclose(now.get(name, math.nan), value, rel_tol=1e-5) for name, value in stored.items()
        )
        print(f"\nThe demands are {'' if same else 'not '}the same as the stored ones.")
    for path in found.save(out or folder / "inspect" / found.run):
        print(f"Wrote {path}")
