"""Copies exams to a stick. A copy gets its name only once it has been read back whole."""

import errno
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from device.files import sync_folder, write_whole
from device.store.checksums import SUMS, checksums, open_plain
from device.store.folder import MANIFEST, ExamFolder
from device.store.store import Store
from device.store.summary import summary_csv
from hal.errors import HardwareError

SUMMARY = "summary.csv"
Progress = Callable[[int, int, float], None]  # exams done, exams in all, share of the work
_CAUSES = {
    errno.ENOSPC: ("Stick full", "use another, or make room; nothing is lost"),
    errno.EROFS: ("Stick is read-only", "unlock it, or use another"),
    errno.EACCES: ("Cannot write to the stick", "use one formatted as FAT32 or exFAT"),
    errno.EPERM: ("Cannot write to the stick", "use one formatted as FAT32 or exFAT"),
}


class ExportError(HardwareError):
    pass


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        other = f"Copy failed ({error.strerror or error})", "try again, or use another stick"
        raise ExportError(*_CAUSES.get(error.errno or 0, other)) from error


def _names(first: Path) -> Iterator[Path]:
    yield first
    for number in count(2):
        yield first.with_name(f"{first.stem}-{number}{first.suffix}")


def _is_folder(path: Path) -> bool:
    return not path.is_symlink() and path.is_dir()


def _holds(path: Path, content: bytes) -> bool:
    try:
        with open_plain(path) as file:
            return file.read(len(content) + 1) == content
    except OSError:
        return False


class Export:
    def __init__(self, store: Store, stick: Path) -> None:
        self._store, self._stick = store, stick

    @property
    def folder(self) -> Path:
        """Each box has a folder of its own on the stick."""
        names = _names(self._stick / f"ckcbox-{self._store.box_id}")
        return next(path for path in names if _is_folder(path) or not os.path.lexists(path))

    def count_waiting(self) -> int:
        """A quick look, which reads nothing back. An export that was cut short counts as one."""
        with _translated():
            folder, exams = self.folder, self._store.ended()
            waiting = sum(
                not (self._store.is_exported(e.path) and _is_folder(folder / e.path.name))
                for e in exams
            )
            return waiting or int(bool(exams) and not _holds(folder / SUMMARY, summary_csv(folder)))

    def run(self, progress: Progress = lambda *_: None) -> list[Path]:
        """Returns the new copies. Exams that are already there are read back too."""
        with _translated(), self._store.lock("export") as free:
            if not free:
                raise ExportError("Another export is running", "wait for it, and try again")
            exams, folder, copied = self._store.ended(), self.folder, []
            folder.mkdir(exist_ok=True)
            for done, exam in enumerate(exams):
                progress(done, len(exams), done / len(exams))
                sums = checksums(exam.path, exam.files())
                for target in _names(folder / exam.path.name):
                    if not os.path.lexists(target):
                        _copy(exam, target, sums)
                        copied.append(target)
                    elif not _is_copy(exam, target, sums):
                        continue  # changed or damaged, and not ours to overwrite
                    break
                self._store.record_export(exam, sums)
            _write_summary(folder)
            sync_folder(self._stick)
        return copied


def _is_copy(exam: ExamFolder, target: Path, sums: str) -> bool:
    try:
        listed = _is_folder(target) and _holds(target / SUMS, sums.encode())
        return listed and checksums(target, exam.files()) == sums
    except OSError:
        return False


def _copy(exam: ExamFolder, target: Path, sums: str) -> None:
    partial = target.with_name(f".incomplete-{exam.path.name}")
    if _is_folder(partial):
        shutil.rmtree(partial)
    partial.unlink(missing_ok=True)
    partial.mkdir()
    try:
        # Without its manifest, which comes last, a folder is no exam.
        for name in sorted(exam.files(), key=lambda name: name == MANIFEST):
            with (exam.path / name).open("rb") as source, (partial / name).open("xb") as copy:
                shutil.copyfileobj(source, copy)
                copy.flush()
                os.fsync(copy.fileno())
        if checksums(partial, exam.files()) != sums:
            raise ExportError("The stick gave back other data", "it is failing; use another")
        write_whole(partial / SUMS, sums.encode())
    except (OSError, ExportError):
        shutil.rmtree(partial, ignore_errors=True)
        raise
    partial.rename(target)
    sync_folder(target.parent)


def _write_summary(folder: Path) -> None:
    """One that holds anything which the new one does not, such as someone's notes, is kept."""
    path, content = folder / SUMMARY, summary_csv(folder)
    if os.path.lexists(path):
        try:
            with open_plain(path) as file:
                superseded = set(file.read(2 * len(content)).splitlines()) <= set(
                    content.splitlines()
                )
        except OSError:
            superseded = False
        if not superseded:
            names = _names(folder / "summary-earlier.csv")
            path.rename(next(name for name in names if not os.path.lexists(name)))
    write_whole(path, content)
