"""Finds a cohort's exams: in folders, or in a manifest."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from device.errors import InputError
from device.formats.mne_source import SUFFIXES
from device.formats.sheet import Row, read_sheet
from device.store.folder import MANIFEST, ExamFolder
from dsp.results import ROLES

ID_COLUMNS = ("id", "exam", "label", "subject")
_EXAM_COLUMNS = ("file", "path", "folder")
_RUN_IN_NAME = re.compile(r"(?<![a-z])(?:task-)?(right|left|control)(?![a-z])", re.I)


@dataclass(frozen=True)
class Member:
    id: str
    exam: Path | None = None
    files: tuple[tuple[str, Path], ...] = ()
    facts: Row = field(default_factory=dict)  # a manifest's other columns
    label: str | None = None
    damage: str | None = None

    @property
    def paths(self) -> list[Path]:
        if self.exam and self.exam.is_dir():
            return [self.exam / MANIFEST, *sorted(self.exam.glob("*.bdf"))]
        return [*filter(None, [self.exam]), *(path for _, path in self.files)]


def find_members(inputs: Sequence[Path]) -> tuple[list[Member], list[str]]:
    """The members, and warnings. An exam that is there twice, as on two sticks, counts once."""
    distinct: dict[bytes, Member] = {}
    warnings = []
    for path in inputs:
        for member in _in_folder(path) if path.is_dir() else _in_manifest(path):
            if (first := distinct.setdefault(_identity(member), member)) is not member:
                warnings.append(f"{member.id} is a copy of {first.id}, and is counted once")
    warnings += [f"{m.id} is damaged: {m.damage}" for m in distinct.values() if m.damage]
    if not distinct:
        raise InputError(
            "No exam was found. Give folders that hold exams or files such as 12_right.edf, "
            "or a manifest."
        )
    counts = Counter(member.id for member in distinct.values())
    return [
        member
        if counts[member.id] == 1
        else replace(member, id=str(member.exam or member.paths[0]))
        for member in distinct.values()
    ], warnings


def _stored(member: Member) -> Member:
    """With what the exam's own folder says, where it has one that opens."""
    with suppress(InputError):
        if member.exam and member.exam.is_dir():
            folder = ExamFolder(member.exam)
            return replace(member, label=folder.label, damage=folder.damage)
    return member


def _identity(member: Member) -> bytes:
    """Only a stored exam is known by its content: a manifest means what it says."""
    if not member.exam or not member.exam.is_dir():
        return repr(member).encode()
    try:
        return b"".join(hashlib.sha256(path.read_bytes()).digest() for path in member.paths)
    except OSError:  # the analysis will say what is wrong
        return repr(member).encode()


def _in_folder(top: Path) -> Iterator[Member]:
    for place, folders, names in os.walk(top):
        folder = Path(place)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        if MANIFEST in names or any(
            f"{run}-edges.csv" in names and f"{run}.bdf" in names for run in ROLES
        ):
            yield _stored(Member(folder.resolve().name, folder))
            continue
        exams: dict[str, list[tuple[str, Path]]] = {}
        for path in (folder / name for name in sorted(names) if not name.startswith(".")):
            if path.suffix.lower() in (".edf", ".bdf") and (run := _RUN_IN_NAME.search(path.stem)):
                rest = _RUN_IN_NAME.sub("", path.stem).removesuffix("_eeg").strip(" _-.")
                exams.setdefault(rest or folder.resolve().name, []).append((run[1].lower(), path))
        yield from (Member(name, files=tuple(files)) for name, files in exams.items())


def _in_manifest(path: Path) -> Iterator[Member]:
    """A row is an exam with a column for each run; or, with a `run` column, one run."""
    rows = read_sheet(path, (*ID_COLUMNS, *_EXAM_COLUMNS, *ROLES))
    endings = (".edf", ".bdf", ".csv", ".txt", *SUFFIXES)
    runs = {
        column
        for row in rows
        for column, cell in row.items()
        if column in ROLES or (cell.lower().endswith(endings) and column not in ID_COLUMNS)
    } - set(_EXAM_COLUMNS)
    members: dict[str, Member] = {}
    for number, row in enumerate(rows, 1):
        name = row.get("id") or row.get("exam")
        name = name or "-".join(filter(None, map(row.get, ("subject", "session")))) or str(number)
        places = {key: path.parent / cell.replace("\\", "/") for key, cell in row.items() if cell}
        exam = next((places[key] for key in _EXAM_COLUMNS if key in places), None)
        files = tuple((run, place) for run, place in places.items() if run in runs)
        if exam and row.get("run"):
            files = (*members.pop(name, Member(name)).files, (row["run"].casefold(), exam))
            exam = None
        if name in members:
            raise InputError(f"{path} has two rows for {name!r}. Give each exam its own id.")
        facts = {
            key: cell for key, cell in row.items() if key not in (*runs, *_EXAM_COLUMNS, "run")
        }
        members[name] = _stored(Member(name, exam, files, facts))
    yield from members.values()
