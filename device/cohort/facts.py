"""What the user knows of each exam: subject, session, group and scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from device.cohort.members import ID_COLUMNS, Member
from device.errors import InputError
from device.formats.sheet import Row, number, read_sheet

_NO_SCORES = (*ID_COLUMNS, "session", "group")


@dataclass(frozen=True)
class Facts:
    subject: str
    session: str
    group: str
    scores: dict[str, float | None]


def gather_facts(members: Sequence[Member], table: Path | None) -> tuple[list[Facts], list[str]]:
    """For each member, and warnings. A table's row may be an exam's, or a subject's."""
    given: dict[str, Row] = {}
    for row in read_sheet(table, ID_COLUMNS) if table else ():
        key = next(filter(None, map(row.get, ID_COLUMNS)), "").casefold()
        if given.setdefault(key, row) != row:
            raise InputError(f"{table} has two different rows for {key!r}. Keep one.")
    rows, warnings = [], []
    for member in members:
        keys = [
            key.casefold() for key in (member.id, member.label, member.facts.get("subject")) if key
        ]
        found = next(filter(None, map(given.get, keys)), {})
        rows.append(member.facts | found)
        if table and not found:
            warnings.append(f"{member.id} is not in {table}")
    columns = dict.fromkeys(key for row in rows for key in row if key not in _NO_SCORES)
    scores = {name: values for name in columns if (values := _scores(name, rows))}
    groups: dict[str, str] = {}  # as first spelled
    return [
        Facts(
            subject=row.get("subject") or member.label or member.id,
            session=row.get("session", ""),
            group=groups.setdefault(row.get("group", "").casefold(), row.get("group", "")),
            scores={name: values[index] for name, values in scores.items()},
        )
        for index, (member, row) in enumerate(zip(members, rows, strict=True))
    ], warnings


def _scores(column: str, rows: list[Row]) -> list[float | None] | None:
    """None for a column of words."""
    values, words = [], []
    for cell in (row.get(column, "") for row in rows):
        try:
            values.append(number(cell))
        except ValueError:
            words.append(cell)
    if len(words) >= sum(value is not None for value in values):
        return None
    if words:
        raise InputError(f"The score {column!r} holds {words[0]!r}. Give a number, or nothing.")
    return values
