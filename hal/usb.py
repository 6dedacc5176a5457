"""Where a USB stick is, if one is in, and when it may be pulled."""

import ctypes
import errno
import os
import sys
import time
from pathlib import Path
from typing import Protocol

MOUNT_ROOT = Path("/media/ckcbox")
_TABLE = Path("/proc/self/mounts")
_AUTOMOUNT = "autofs"
_UNMOUNT_S = 30.0  # the udev rule unmounts a stick that has been idle for 2 s
_POLL_S = 0.25


class Usb(Protocol):
    def stick(self) -> Path | None: ...


class MountedUsb:
    """Reads the mount table, since looking into an idle stick would mount it again."""

    def __init__(self, table: Path = _TABLE) -> None:
        self._table = table

    def stick(self) -> Path | None:
        mounts = (mount for mount, _ in _mounts(self._table))
        return min((mount for mount in mounts if mount.parent == MOUNT_ROOT), default=None)


class FolderUsb:
    """A folder is a stick: making it is inserting it."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def stick(self) -> Path | None:
        return self._path if self._path.is_dir() else None


class Medium:
    """The file system that holds `folder`: a stick that the box mounted, or any other."""

    def __init__(self, folder: Path) -> None:
        self._folder = real = Path(os.path.realpath(folder))
        self._mount = next((p for p in (real, *real.parents) if p.parent == MOUNT_ROOT), None)

    def flush(self) -> None:
        """All of it: on FAT, syncing each file and folder leaves a renamed folder's entry out."""
        if self._mount and not self._kinds():  # a pulled stick leaves a folder on the card
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        descriptor = os.open(self._folder, os.O_RDONLY)
        try:
            _sync_file_system(descriptor)
            os.fsync(descriptor)  # on FAT, only this empties the device's own cache
        finally:
            os.close(descriptor)

    def await_unmount(self) -> None:
        """Only a stick that the box mounted goes by itself. That marks it clean, and empties the
        kernel's cache of it, so that the next look reads the device."""
        if not self._mount or _AUTOMOUNT not in self._kinds():
            return
        until_s = time.monotonic() + _UNMOUNT_S
        writes = Path("/sys/class/block", self._mount.name, "inflight")
        quiet_looks = 0
        while quiet_looks < 3:  # it leaves the table just before its last write
            if time.monotonic() > until_s:
                raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))
            time.sleep(_POLL_S)
            busy = self._kinds() - {_AUTOMOUNT} or _has_requests(writes)
            quiet_looks = 0 if busy else quiet_looks + 1

    def _kinds(self) -> set[str]:
        return {kind for mount, kind in _mounts(_TABLE) if mount == self._mount}


def _mounts(table: Path) -> list[tuple[Path, str]]:
    rows = (line.split() for line in table.read_text().splitlines())
    return [(Path(row[1]), row[2]) for row in rows]


def _has_requests(inflight: Path) -> bool:
    try:
        return any(map(int, inflight.read_text().split()))
    except OSError:  # it has been pulled
        return False


def _sync_file_system(descriptor: int) -> None:
    if sys.platform != "linux":
        os.sync()
    elif ctypes.CDLL(None, use_errno=True).syncfs(descriptor):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
