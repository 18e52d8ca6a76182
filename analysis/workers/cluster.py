"""Workers on a dask.distributed cluster.

Each thread of a Dask worker supervises a loky process, just as a local thread does. So a run that aborts or
hangs costs the cluster nothing, and OpenSees' one model a process is safe beside other threads.
"""

import io
import itertools
import multiprocessing
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cloudpickle

from fragilis.analysis.errors import warn
from fragilis.analysis.workers.allocation import unless_job_ends
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.shared_file import SharedFile
from fragilis.analysis.workers.supervisor import Reply, Worker
from fragilis.models.backend import opensees_version
from fragilis.models.script.sources import Content
from fragilis.motions.errors import InputError
from fragilis.motions.record import Record
from fragilis.results.output.files import write_whole

CONNECT_SECONDS = 10
LOSSES_BORNE = 5  # times that Dask may give a run up because workers died under it


class ClusterPool:
    def __init__(self, client: Any) -> None:
        self._client, self._campaign = client, uuid.uuid4().hex
        self._shared: dict[str, Any] = {}
        self._pending: set[Any] = set()
        self._awaited: set[Future[Reply]] = set()
        self._abandoned: BaseException | None = None
        self._turns = itertools.count(1)
        self._threads, self._counted = 0, -float("inf")

    @property
    def size(self) -> int:
        """Counted again now and then, since workers come and go."""
        if time.monotonic() - self._counted > 2 and self._client.status == "running":
            with suppress(OSError):
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return max(2 * self._threads, 1)  # twice over, to cover the round trip

    def submit(
        self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None, leaks: bool = True
    ) -> Future[Reply]:
        packet, bulky = _pack((function, arguments, leaks))
        reply: Future[Reply] = Future()
        self._awaited.add(reply)
        reply.add_done_callback(self._awaited.discard)
        if self._abandoned:
            self.abandon(self._abandoned)
        else:
            self._send(reply, packet, bulky, timeout, LOSSES_BORNE)
        return reply

    def abandon(self, error: BaseException) -> None:
        """From any thread, make every call raise this, now and later. Dask would wait for new workers for ever."""
        self._abandoned = error
        for reply in list(self._awaited):
            with suppress(InvalidStateError):
                reply.set_exception(error)

    def _send(
        self, reply: Future[Reply], packet: bytes, bulky: dict[str, Any], timeout: float | None, tries: int
    ) -> None:
        from distributed import KilledWorker

        def answer(value: Reply) -> None:
            with suppress(InvalidStateError):  # it has been abandoned
                reply.set_result(value)

        def fail(error: BaseException) -> None:
            answer(Reply(Fault("machine", f"the cluster failed ({type(error).__name__}: {error})"), "", 0))

        # Not a callback of Dask's: they all share one thread, which a result lost with its worker can hold for ever.
        async def fetch(remote: Any) -> None:
            try:
                answer(await self._client.gather(remote, asynchronous=True))
            except KilledWorker as error:
                self._send(reply, packet, bulky, timeout, tries - 1) if tries else fail(error)
            except BaseException as error:
                fail(error)
            finally:
                self._pending.discard(remote)

        try:
            shared = {key: self._share(key, value) for key, value in bulky.items()}
            arguments = self._campaign, _versions(), packet, shared, timeout
            # Left to itself, Dask starts calls that arrive together in any order.
            remote = self._client.submit(_call, *arguments, pure=False, priority=-next(self._turns))
        except Exception as error:
            return fail(error)
        self._pending.add(remote)
        self._client.loop.add_callback(fetch, remote)
        return None

    def _share(self, key: str, value: Any) -> Any:
        """As a task and not scattered, so that the scheduler can restore it when its worker is lost."""
        if key not in self._shared:
            value = value.path.read_bytes() if isinstance(value, SharedFile) else value
            self._shared[key] = self._client.submit(bytes, pickle.dumps(value), key=f"input-{key}-{self._campaign}")
        return self._shared[key]

    def close(self) -> None:
        with suppress(Exception):
            self._client.cancel(list(self._pending))
            self._client.run(_dismiss, self._campaign, on_error="ignore", callback_timeout=3)


def _versions() -> str:
    return f"Fragilis {version('fragilis')} with OpenSeesPy {opensees_version()}"


def _pack(call: Any) -> tuple[bytes, dict[str, Any]]:
    """Pickle a call without its records and files, which are returned by digest."""
    bulky: dict[str, Any] = {}

    class Packer(cloudpickle.Pickler):  # a notebook's own classes cannot be imported there
        def persistent_id(self, value: Any) -> str | None:
            if not isinstance(value, Record | Content | SharedFile):
                return None
            key = f"file-{value.digest}" if isinstance(value, SharedFile) else value.digest
            bulky[key] = value
            return key

    buffer = io.BytesIO()
    Packer(buffer).dump(call)
    return buffer.getvalue(), bulky


# The rest runs on the Dask workers.
_workers: dict[tuple[str, int], Worker] = {}
_dismissed: set[str] = set()
_folders: dict[str, TemporaryDirectory[str]] = {}
_copying = threading.Lock()


def _call(campaign: str, versions: str, packet: bytes, shared: dict[str, bytes], timeout: float | None) -> Reply:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, key: str) -> Any:
            if not key.startswith("file-"):
                return pickle.loads(shared[key])
            with _copying:
                if campaign not in _folders:
                    _folders[campaign] = TemporaryDirectory(prefix="fragilis-", ignore_cleanup_errors=True)
                if not (path := Path(_folders[campaign].name, key)).exists():
                    write_whole(path, pickle.loads(shared[key]))
            return SharedFile(path, key)

    if versions != _versions():
        raise RuntimeError(f"a worker has {_versions()}, but this machine has {versions}")
    if campaign in _dismissed:
        raise RuntimeError("the campaign has stopped")
    # A nanny starts its worker as a daemon, which may have no children. Ours end with their parent regardless.
    multiprocessing.current_process()._config["daemon"] = False  # type: ignore[attr-defined]
    slot = campaign, threading.get_ident()
    if slot not in _workers:
        _workers[slot] = Worker()
    function, arguments, leaks = Unpacker(io.BytesIO(packet)).load()
    return unless_job_ends(_workers[slot].call(function, arguments, timeout, leaks))


def _dismiss(campaign: str) -> None:
    _dismissed.add(campaign)
    for slot in [slot for slot in list(_workers) if slot[0] == campaign]:
        _workers.pop(slot).close()
    if campaign in _folders:
        _folders.pop(campaign).cleanup()


def dismiss_all() -> None:
    """Stop the runs of this Dask worker, and remove their files."""
    for campaign in {campaign for campaign, _ in list(_workers)}:
        _dismiss(campaign)


@contextmanager
def cluster_pool(address: str) -> Iterator[ClusterPool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask. Install Fragilis with its extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Check the address, as in tcp://HOST:8786, "
            "and that the scheduler is running"
        ) from None
    with client:
        if not client.nthreads():
            warn(["The scheduler has no workers yet. Runs start when they join."])
        pool = ClusterPool(client)
        try:
            yield pool
        finally:
            pool.close()
