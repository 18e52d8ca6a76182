"""What the file system under a campaign does with the locks that SQLite relies on."""

import errno
import re
import sys
import tempfile
from pathlib import Path

MOUNTS = Path("/proc/self/mounts")
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL, errno.EIO)
# Of NFS, Lustre, GFS2 and OCFS2, and SMB. NFS's local_lock=flock is of a kind of lock that SQLite does not take.
_LOCAL_LOCK_OPTIONS = ("nolock", "local_lock=all", "local_lock=posix", "localflock", "localflocks", "nobrl")
# BeeGFS keeps locks on the node unless it is set otherwise, which its mount does not show.
_DOUBTFUL_KINDS = ("beegfs", "fuse.sshfs", "fuse.rclone", "fuse.s3fs", "fuse.gcsfuse")


def refusal_of_locks(folder: Path) -> str | None:
    """The system's words, if it gives no locks here. SQLite would take some such refusals for another's lock."""
    if sys.platform == "win32":
        return None
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as trial:
            try:
                fcntl.lockf(trial, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.strerror if error.errno in _NO_LOCKS else None
    except OSError:  # nothing can be written here, which the store will tell
        pass
    return None


def node_local_locks(folder: Path) -> str | None:
    """The mount, in words, if other machines may not see a lock that is taken here. Only Linux tells."""
    kind, options = _mount_of(folder.resolve())
    local = [option for option in options if option in _LOCAL_LOCK_OPTIONS]
    if local:
        return f"{kind}, mounted with {local[0]}"
    return kind if kind in _DOUBTFUL_KINDS else None


def _mount_of(folder: Path) -> tuple[str, list[str]]:
    try:
        table = MOUNTS.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError:
        return "", []
    found: tuple[str, list[str]] = "", []
    deepest = 0
    for escaped, kind, options in re.findall(r"^\S+ (\S+) (\S+) (\S+)", table, re.MULTILINE | re.ASCII):
        point = Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), escaped))
        if folder.is_relative_to(point) and len(point.parts) >= deepest:  # a later mount hides an earlier one
            found, deepest = (kind, options.split(",")), len(point.parts)
    return found
