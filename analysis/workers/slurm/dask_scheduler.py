"""The Dask scheduler that a campaign's jobs report to. It lives in this process."""

import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from fragilis.analysis.workers.slurm.job_script import NO_WEB_PAGES
from fragilis.motions.errors import InputError

CERTIFICATE, KEY = "certificate.pem", "key.pem"


def check_installed() -> None:
    for module in ("dask_jobqueue", "distributed", "cryptography"):
        if not find_spec(module):
            raise InputError(
                f"slurm: this needs {module.replace('_', '-')}. Install Fragilis with its extra, "
                'pip install ".[cluster]", or run the study here with --local (from Python, slurm=False)'
            )


def own_address(interface: str | None) -> str:
    """Where the nodes can reach this machine. Dask would take the way to the internet, which they seldom share."""
    if interface:
        from distributed.utils import get_ip_interface

        try:
            return get_ip_interface(interface)
        except ValueError as error:
            raise InputError(f"slurm.interface: {error}") from None
    try:
        return socket.gethostbyname(socket.gethostname())
    except OSError:
        raise InputError(
            'slurm.interface: this machine\'s name has no address. Name the network to the nodes, as in "ib0"'
        ) from None


@contextmanager
def private_scheduler(host: str, keys: Path) -> Iterator[Any]:
    """A scheduler runs whatever it is sent, so this one hears only those with a new key, which it leaves in `keys`."""
    from distributed import Scheduler, Security, SpecCluster

    security = Security.temporary()
    for name, text in ((CERTIFICATE, security.tls_worker_cert), (KEY, security.tls_worker_key)):
        (keys / name).touch(mode=0o600)
        (keys / name).write_text(text, encoding="ascii")
    options = {
        "host": host,
        "port": 0,
        "protocol": "tls",
        "security": security,
        "dashboard": False,
        "dashboard_address": NO_WEB_PAGES,
    }
    scheduler = {"cls": Scheduler, "options": options}
    # Dask logs each lost worker as an error, with a traceback. Here that is routine, and is told in other words.
    with SpecCluster(scheduler=scheduler, security=security, silence_logs=logging.CRITICAL) as cluster:
        yield cluster
