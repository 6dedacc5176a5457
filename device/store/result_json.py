"""A result as JSON, for `--json` and for result.json. Keys are only ever added."""

from dataclasses import asdict
from typing import Any

from device import __version__
from dsp.results import ExamResult

FORMAT = 1


def result_to_dict(result: ExamResult) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "verdict": result.verdict,
        "warnings": list(result.warnings),
        "software": __version__,
        "operator": result.operator.name,
        "operator_checksum": result.operator.checksum,
        "ckc_symmetry": result.ckc_symmetry,
        "si_symmetry": result.si_symmetry,
        "runs": {
            name: {
                key: value for key, value in asdict(run).items() if key not in ("dpte", "warnings")
            }
            for name, run in result.runs.items()
        },
    }
