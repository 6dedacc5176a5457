"""Prints what the limiter does at each corner of its tolerances: `python -m tools.limiter`."""

from tools.limiter import cases
from tools.limiter.spice import CORNERS, Case, Trace, pulses, simulate


def _last_pull(trace: Trace) -> str:
    if not trace.pulls_s:
        return f"off; gate {trace.gate_v:.2f} V"
    start_s, end_s = trace.pulls_s[-1]
    return f"{end_s - start_s:.3f} s"


def main() -> None:
    rows: dict[str, Case] = {
        f"pulses of {duty / rate_hz:.3f} s at {rate_hz:g} Hz": pulses(rate_hz, duty, 6)
        for rate_hz, duty in cases.PACES
    }
    rows |= cases.STUCK | {"stuck high, with a 1 ms dip every 0.5 s": cases.DIPS}
    rows |= {"wire off 1.2 s into a pulse": cases.WIRE_OFF} | cases.IDLE
    print("| The line |", " | ".join(CORNERS), "|\n|---|---|---|---|")
    for name, case in rows.items():
        print(f"| {name} |", " | ".join(_last_pull(simulate(case, at)) for at in CORNERS), "|")


if __name__ == "__main__":
    main()
