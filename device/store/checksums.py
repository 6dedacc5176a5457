"""SHA256SUMS, as `sha256sum -c` reads it."""

import hashlib
import os
import stat
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

SUMS = "SHA256SUMS"


def open_plain(path: Path) -> BinaryIO:
    """Opens a plain file. A link is not followed, and a pipe or device is not waited on."""
    descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise OSError(f"{path} is not a plain file")
    return os.fdopen(descriptor, "rb")


def _digest(path: Path) -> str:
    with open_plain(path) as file:
        if hasattr(os, "posix_fadvise"):  # read the medium, and not the cache
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        digest = hashlib.sha256()
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def checksums(folder: Path, names: Iterable[str]) -> str:
    return "".join(f"{_digest(folder / name)}  {name}\n" for name in sorted(names))
