"""Where a USB stick is, if one is in."""

from pathlib import Path
from typing import Protocol

MOUNT_ROOT = Path("/media/ckcbox")


class Usb(Protocol):
    def stick(self) -> Path | None: ...


class MountedUsb:
    """Reads the mount table, since looking into an idle stick would mount it again."""

    def __init__(self, table: Path = Path("/proc/self/mounts")) -> None:
        self._table = table

    def stick(self) -> Path | None:
        mounts = (Path(line.split()[1]) for line in self._table.read_text().splitlines())
        return min((mount for mount in mounts if mount.parent == MOUNT_ROOT), default=None)


class FolderUsb:
    """A folder is a stick: making it is inserting it."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def stick(self) -> Path | None:
        return self._path if self._path.is_dir() else None
