"""The `fragilis` command. Each command imports what it needs when called, so that `--help` is quick."""

import signal
import sys
from typing import Annotated, NoReturn

import typer

from fragilis.scripts.cli import campaigns, columns, outputs, records, sites, structures, tools
from fragilis.scripts.cli.console import print_any_text

app = typer.Typer(
    help="Seismic fragility analysis on OpenSeesPy. Start with: fragilis init YOUR_MODEL",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    structures.init,
    tools.example,
    campaigns.run,
    campaigns.status,
    campaigns.report,
    outputs.compare,
    outputs.measures,
    outputs.risk,
    outputs.export,
    campaigns.verify,
    campaigns.inspect,
    structures.modes,
    structures.pushover,
    structures.floors,
    sites.hazard,
    sites.spectrum,
    columns.columns,
    records.record,
    tools.fit,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"fragilis {version('fragilis')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    # A batch system's stop is as clean as Ctrl-C, and a job started in the background can be interrupted too.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    if hasattr(signal, "SIGBREAK"):  # Windows' Ctrl-Break
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    print_any_text()
    try:
        app()
    except (ValueError, RuntimeError, OSError) as error:
        _leave(error)


def _leave(error: Exception) -> NoReturn:
    """Exit with 2 for bad input, and 1 where the work could not be done. Our own bugs keep their traceback."""
    from fragilis.analysis import CampaignError
    from fragilis.models import ModelError
    from fragilis.motions import InputError

    if not isinstance(error, InputError | ModelError | CampaignError | OSError):
        raise error
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2 if isinstance(error, InputError | ModelError) else 1)
