"""Results and progress on the terminal."""

import sys
import textwrap
from typing import NoReturn

from tqdm import tqdm

from device.store.files import to_json
from device.store.result_json import result_to_dict
from dsp.results import ExamResult, RunResult


def progress(total: float) -> "tqdm[NoReturn]":
    """A bar on stderr, where that is a terminal."""
    return tqdm(total=total, disable=None, leave=False, bar_format="{desc} {bar} {elapsed}")


def say(text: str) -> None:
    """Prints, whatever the terminal's encoding lacks, and no control code from a user's file."""
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def print_result(result: ExamResult, as_json: bool) -> None:
    if as_json:
        sys.stdout.write(to_json(result_to_dict(result)))
    else:
        say(summary(result))


def _figure(value: float | None, form: str) -> str:
    return "-" if value is None else form.format(value)


def _column(run: RunResult) -> dict[str, str]:
    return {
        "Verdict": run.verdict,
        "Time to verdict": _figure(run.seconds_to_verdict, "{:.0f} s"),
        "Peak electrode": run.peak_channel or "-",
        "CKC": _figure(run.ckc, "{:.2f}"),
        "CKC, wavelet": _figure(run.ckc_wavelet, "{:.2f}"),
        "CKC laterality": _figure(run.ckc_laterality, "{:.0f}%"),
        "Coverage": _figure(run.coverage, "{:.0f}%"),
        "SI": _figure(run.si, "{:.0f}%"),
        "SI by chance": _figure(run.si_chance, "up to {:.0f}%"),
        "SI laterality": _figure(run.si_laterality, "{:.0f}%"),
        "Epochs used": f"{run.epochs} of {run.epochs + run.epochs_rejected}",
    }


def summary(result: ExamResult) -> str:
    columns = [{"": name} | _column(run) for name, run in result.runs.items()]
    width = max(len(cell) for column in columns for cell in column.values()) + 3
    lines = [f"Exam: {result.verdict.upper()}", ""]
    for row in columns[0]:
        lines.append(f"{row:18}{''.join(f'{c[row]:{width}}' for c in columns)}".rstrip())
    lines.append("")
    if result.ckc_symmetry is not None:
        symmetry = f"CKC {result.ckc_symmetry:.0f}%, SI {_figure(result.si_symmetry, '{:.0f}%')}"
        lines.append(f"Left/right symmetry: {symmetry}")
    notes = [f"{name}: {run.reason}." for name, run in result.runs.items()]
    notes += [f"Warning: {warning}." for warning in result.warnings]
    lines += [textwrap.fill(note, 100, subsequent_indent="  ") for note in notes]
    lines.append(f"Operator: {result.operator.name}. For research only: this is no diagnosis.")
    return "\n".join(lines)
