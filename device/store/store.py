"""All of a box's exams. Nothing here deletes a recording, except `remove_exported`."""

import fcntl
import json
import logging
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from device.errors import InputError
from device.files import sync_folder, to_json, write_whole
from device.settings import Settings
from device.store.checksums import checksums
from device.store.folder import RECORDING, ExamFolder
from dsp.results import ROLES
from hal.clock import Clock
from hal.errors import HardwareError

_RESERVE_BYTES = 50_000_000
_EXAM_ID = re.compile(r"(\d{5,})-[0-9a-f]{6}")
_DATE_WARNING = "The box's clock was not set, so the date and time may be wrong"
log = logging.getLogger(__name__)


def exam_bytes(settings: Settings, fs: int) -> int:
    """Enough for every run twice over."""
    per_second = 3 * (len(settings.amplifier.cap) + 4) * fs + 1000
    return round(2 * len(ROLES) * (settings.exam.run_seconds + 5) * per_second)


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._exams, self._receipts = path / "exams", path / "exported"

    def require_existing(self) -> None:
        if not self.path.is_dir():
            raise InputError(f"There is no folder {self.path}. Give the box's folder with --data.")

    @contextmanager
    def lock(self, name: str, wait_s: float = 0) -> Iterator[bool]:
        """Whether this process got it. The service holds `service` for as long as it runs."""
        path = self.path / f"{name}.lock"
        with path.open("r" if path.exists() else "a") as file:
            for attempt in range(round(wait_s / 0.05), -1, -1):
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    if attempt:
                        time.sleep(0.05)
                else:
                    yield True
                    return
            yield False

    def service_is_running(self) -> bool:
        if not (self.path / "service.lock").exists():
            return False
        with self.lock("service") as free:
            return not free

    def _paths(self) -> list[Path]:
        """Oldest first."""
        paths = self._exams.iterdir() if self._exams.is_dir() else ()
        found = [path for path in paths if _EXAM_ID.fullmatch(path.name)]
        return sorted(found, key=lambda path: (len(path.name), path.name))

    def exams(self) -> list[ExamFolder]:
        folders = []
        for path in self._paths():
            try:
                folders.append(ExamFolder(path))
            except InputError as error:
                log.warning("%s", error)
        return folders

    def ended(self) -> list[ExamFolder]:
        return [exam for exam in self.exams() if exam.state != RECORDING]

    def _identity(self) -> tuple[str, int, str]:
        """The box's id, its last exam's number, and that exam's start."""
        try:
            saved = json.loads((self.path / "box.json").read_bytes())
            if re.fullmatch(r"[0-9a-f]{6}", saved["id"]):
                return saved["id"], int(saved["last_number"]), str(saved["last_started"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            pass
        self._save_identity(box_id := secrets.token_hex(3), 0, "")
        return box_id, 0, ""

    def _save_identity(self, box_id: str, number: int, started: str) -> None:
        saved = {"format": 1, "id": box_id, "last_number": number, "last_started": started}
        write_whole(self.path / "box.json", to_json(saved).encode())

    @property
    def box_id(self) -> str:
        return self._identity()[0]

    def require_room(self, bytes_each: int) -> int:
        """How many exams fit."""
        try:
            write_whole(probe := self.path / "probe", b"")
            probe.unlink()
        except OSError as error:
            raise HardwareError("Cannot save", f"check {self.path} ({error.strerror})") from error
        exams = (shutil.disk_usage(self.path).free - _RESERVE_BYTES) // bytes_each
        if exams < 1:
            raise HardwareError("Storage full", "copy to a stick, then run ckcbox prune")
        return exams

    def new_exam(self, settings: Settings, clock: Clock, simulated: bool) -> ExamFolder:
        """A counter orders the ids, whatever the date; a random part keeps boxes apart."""
        box_id, number, last_started = self._identity()
        number = 1 + max([number, *(int(path.name.split("-")[0]) for path in self._paths())])
        started = clock.date().isoformat(timespec="seconds")
        self._save_identity(box_id, number, started)
        warnings = [] if clock.date_is_set() and started >= last_started else [_DATE_WARNING]
        exam_id = f"{number:05}-{secrets.token_hex(3)}"
        unborn = self._exams / ".new"
        unborn.mkdir(parents=True, exist_ok=True)
        ExamFolder.create(unborn, exam_id, settings, clock, simulated=simulated, warnings=warnings)
        unborn.rename(self._exams / exam_id)
        sync_folder(self._exams)
        sync_folder(self.path)
        return ExamFolder(self._exams / exam_id)

    def close_unfinished(self) -> None:
        """Only while nothing records: the caller holds the service's lock."""
        for exam in self.exams():
            if exam.state == RECORDING:
                try:
                    exam.interrupt()
                except OSError as error:  # the next start tries again
                    log.warning("Cannot close %s: %s", exam.path, error)

    def record_export(self, exam: ExamFolder, verified_sums: str) -> None:
        self._receipts.mkdir(exist_ok=True)
        write_whole(self._receipts / exam.path.name, verified_sums.encode())

    def is_exported(self, exam: Path) -> bool:
        return (self._receipts / exam.name).exists()

    def not_exported(self) -> list[Path]:
        return [path for path in self._paths() if not self.is_exported(path)]

    def removable(self) -> list[ExamFolder]:
        """Exams that are, byte for byte, what was read back from a stick."""
        return [
            exam
            for exam in self.ended()
            if self.is_exported(exam.path)
            and (self._receipts / exam.path.name).read_text() == checksums(exam.path, exam.files())
            and len(exam.files()) == len(list(exam.path.iterdir()))
        ]

    def remove_exported(self, exam: ExamFolder) -> None:
        """Renamed first, so that a half-removed exam is never listed."""
        doomed = self._exams / ".removing"
        shutil.rmtree(doomed, ignore_errors=True)
        exam.path.rename(doomed)
        shutil.rmtree(doomed)
        (self._receipts / exam.path.name).unlink()
