"""The calls to Windows that workers need. Import it on Windows only."""

import ctypes
import sys
import uuid
from ctypes import wintypes
from functools import cache

assert sys.platform == "win32"

_kernel = ctypes.WinDLL("kernel32")
for _name in ("CreateJobObjectW", "OpenJobObjectW", "OpenProcess", "GetCurrentProcess"):
    getattr(_kernel, _name).restype = wintypes.HANDLE

# As in Windows' headers.
JOB_OBJECT_ASSIGN_PROCESS = 0x0001
JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000
SEM_FAILCRITICALERRORS = 0x0001
SEM_NOGPFAULTERRORBOX = 0x0002
SYNCHRONIZE = 0x00100000
INFINITE = 0xFFFFFFFF


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are set."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("active_processes", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("classes", wintypes.DWORD * 2),
        ("counters", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


@cache
def own_job() -> str:
    """The name of a job whose members are killed when this process ends, since it holds the only handle."""
    name = f"fragilis-{uuid.uuid4().hex}"
    job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, name))
    limits = _Limits(flags=JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE)
    _kernel.SetInformationJobObject(
        job, JOB_OBJECT_EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
    )
    return name


def join_job(name: str) -> None:
    """Make this process a member, with all that it starts. Nothing happens if the job is gone or will not have it."""
    job = wintypes.HANDLE(_kernel.OpenJobObjectW(JOB_OBJECT_ASSIGN_PROCESS, False, name))
    if job:
        _kernel.AssignProcessToJobObject(job, wintypes.HANDLE(_kernel.GetCurrentProcess()))
        _kernel.CloseHandle(job)


def wait_for_end(pid: int) -> None:
    process = wintypes.HANDLE(_kernel.OpenProcess(SYNCHRONIZE, False, pid))
    if process:
        _kernel.WaitForSingleObject(process, wintypes.DWORD(INFINITE))


def run_unattended() -> None:
    """A crash opens no dialog, which would look like a hang. Ctrl-C reaches no library, as Fortran's aborts on it."""
    _kernel.SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX)
    _kernel.SetConsoleCtrlHandler(None, True)
