"""A result as JSON, for `--json` and for result.json. Keys are only ever added."""

from dataclasses import asdict, replace
from typing import Any

from device import __version__
from dsp.results import ExamResult

FORMAT = 1


def _public(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {
        key: value for key, value in items if key not in ("dpte", "wpli", "peak_epochs", "warnings")
    }


def result_to_dict(result: ExamResult) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "verdict": result.verdict,
        "warnings": list(result.warnings),
        "profile": result.profile,
        "software": __version__,
        "operator": result.operator.name,
        "operator_checksum": result.operator.checksum,
        "ckc_symmetry": result.ckc_symmetry,
        "si_symmetry": result.si_symmetry,
        "runs": {
            name: asdict(replace(run, dpte=None, wpli=None, peak_epochs=None), dict_factory=_public)
            for name, run in result.runs.items()
        },
    }
