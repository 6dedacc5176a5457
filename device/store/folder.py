"""One exam's folder: its manifest, raw runs and result."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import count
from pathlib import Path
from typing import Any

from device import __version__
from device.errors import InputError
from device.files import sync_folder, to_json, write_whole
from device.formats.bdf_writer import repair
from device.formats.opening import open_source
from device.formats.reader import Options, Reading
from device.report.about import About
from device.settings import Settings
from device.store.checksums import SUMS
from device.store.results import RESULT, save_report, save_result
from dsp import Recording, profiles
from dsp.criteria import Criteria
from dsp.head.montage import HANDS
from dsp.head.operator import operator_for
from dsp.results import ROLES, ExamResult
from hal.clock import Clock

FORMAT = 1
_FAT_NAME = re.compile(r"\w[\w .-]*\w", re.ASCII)
MANIFEST = "exam.json"
RECORDING, COMPLETE, INTERRUPTED = "recording", "complete", "interrupted"
_SIMULATED = "This exam is simulated: no baby was recorded"


class ExamFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.manifest: dict[str, Any] = json.loads((path / MANIFEST).read_bytes())
            if self.manifest["format"] > FORMAT:
                raise InputError(f"A later release stored {path}. Upgrade ckcbox to open it.")
            self.id = str(self.manifest["id"])
            self.criteria = Criteria(**self.manifest["settings"]["analysis"])
            profile = self.manifest["settings"]["exam"].get("profile", profiles.DEFAULT)
            rate_hz = float(self.manifest["settings"]["stimulus"]["rate_hz"])
            paced = not profiles.named(
                profile
            ).needs.triggers  # otherwise the triggers give the rate
            self.options = Options(profile=profile, rate_hz=rate_hz if paced else None)
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"{path} has no readable {MANIFEST}. Name its runs with --right and --left."
            ) from error

    @classmethod
    def create(
        cls,
        path: Path,
        exam_id: str,
        settings: Settings,
        clock: Clock,
        *,
        simulated: bool,
        warnings: Sequence[str] = (),
    ) -> ExamFolder:
        manifest = {
            "format": FORMAT,
            "id": exam_id,
            "state": RECORDING,
            "started": clock.date().isoformat(timespec="seconds"),
            "simulated": simulated,
            "software": __version__,
            "operator": operator_for(settings.amplifier.cap).name,
            "warnings": [_SIMULATED, *warnings] if simulated else list(warnings),
            "settings": asdict(settings),
        }
        write_whole(path / MANIFEST, to_json(manifest).encode())
        return cls(path)

    @property
    def state(self) -> str:
        return str(self.manifest["state"])

    @property
    def about(self) -> About:
        started = str(self.manifest["started"])[:16].replace("T", " ")
        return About(self.id, f"Recorded {started} UTC", self.manifest["settings"])

    def runs(self) -> dict[str, Path]:
        paths = {name: self.path / f"{name}.bdf" for name in ROLES}
        return {name: path for name, path in paths.items() if path.exists()}

    def attempts(self) -> list[tuple[str, Path]]:
        """Every recording, in the order in which they were made."""
        found = []
        for name in ROLES:
            earlier = self.path.glob(f"{name}-attempt-*.bdf")
            paths = [
                *sorted(earlier, key=lambda p: (len(p.name), p.name)),
                self.path / f"{name}.bdf",
            ]
            found += [(name, path) for path in paths if path.exists()]
        return found

    def read(self, path: Path) -> Recording:
        return Reading(open_source(path), self.options).recording()

    def read_run(self, name: str) -> Recording:
        """Its last attempt."""
        return self.read(self.runs()[name])

    def new_run(self, name: str) -> Path:
        """Where to record this run. An earlier attempt is kept under another name."""
        path = self.path / f"{name}.bdf"
        if path.exists():
            attempts = (self.path / f"{name}-attempt-{number}.bdf" for number in count(1))
            kept = next(attempt for attempt in attempts if not attempt.exists())
            path.rename(kept)
            for log in self.path.glob(f"{name}-edges.csv"):
                log.rename(self.path / f"{kept.stem}-edges.csv")
            sync_folder(self.path)
        return path

    def with_warnings(self, result: ExamResult) -> ExamResult:
        """Adds what the folder knows and the recordings do not."""
        skipped = [f"{name}: not recorded" for name in HANDS if name not in result.runs]
        if self.state == INTERRUPTED:
            skipped.append("This exam was interrupted")
        return replace(result, warnings=(*self.manifest["warnings"], *skipped, *result.warnings))

    def changes(self, result: ExamResult) -> list[str]:
        """Where this result's verdicts are not the stored ones."""
        before = {"the exam": self.manifest.get("verdict")}
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            stored = json.loads((self.path / RESULT).read_bytes())["runs"]
            before |= {name: run["verdict"] for name, run in stored.items()}
        now = {"the exam": result.verdict} | {
            name: run.verdict for name, run in result.runs.items()
        }
        return [
            f"The stored verdict of {name} is {verdict}, and this analysis differs: {now[name]}"
            for name, verdict in before.items()
            if verdict and now.get(name, verdict) != verdict
        ]

    def complete(self, result: ExamResult) -> None:
        save_result(result, self.path, self.id)
        try:
            save_report(result, self.path, self.about)
        except OSError:
            raise
        except Exception:  # `ckcbox analyze --out` can draw it again; the exam cannot be redone
            logging.getLogger(__name__).exception("Cannot draw the report of %s", self.id)
        self.manifest["verdict"] = result.verdict
        self._set_state(COMPLETE)

    def interrupt(self) -> None:
        """Keeps all that reached the disk, in files that open."""
        for leftover in self.path.glob(".*.part"):
            leftover.unlink()
        for run in self.path.glob("*.bdf"):
            if not repair(run):
                run.unlink()  # it holds not one sample
        self._set_state(INTERRUPTED)

    def files(self) -> list[str]:
        """The plain files whose names any stick can hold."""
        paths = (path for path in self.path.iterdir() if path.is_file() and not path.is_symlink())
        return sorted(
            path.name for path in paths if _FAT_NAME.fullmatch(path.name) and path.name != SUMS
        )

    def _set_state(self, state: str) -> None:
        self.manifest["state"] = state
        write_whole(self.path / MANIFEST, to_json(self.manifest).encode())
