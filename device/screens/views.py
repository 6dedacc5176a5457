"""What the box is telling the nurse. The screen, the LED and `ctl status` each render a view."""

from dataclasses import dataclass

from dsp import profiles
from dsp.results import ExamResult


@dataclass(frozen=True)
class Busy:
    """Work that needs nothing from the nurse."""

    doing: str
    state: str = "checking"


@dataclass(frozen=True)
class Ready:
    not_exported: int
    date_is_set: bool
    state = "idle"


@dataclass(frozen=True)
class Contact:
    good: dict[str, bool]  # per electrode
    advice: str
    state = "checking"


@dataclass(frozen=True)
class Prompt:
    run: str
    repeat_because: str | None = None
    profile: str = profiles.DEFAULT
    state = "waiting"


@dataclass(frozen=True)
class Running:
    run: str
    share_done: float
    seconds_left: int
    ckc: float | None
    found: bool
    loose: tuple[str, ...]
    profile: str = profiles.DEFAULT
    cue: bool | None = None  # in a manual run: whether to open the fingers now, or close them
    advice: str | None = None  # where something moves with the arm
    state = "running"


@dataclass(frozen=True)
class Outcome:
    exam_id: str
    result: ExamResult
    stored: bool = True  # until then, SI may be still to come

    @property
    def state(self) -> str:
        return "done" if self.stored else "running"


@dataclass(frozen=True)
class Fault:
    cause: str
    remedy: str
    stop_does: str = ""
    start_does: str = "Try again"
    state = "fault"


@dataclass(frozen=True)
class ExportOffer:
    exams: int
    state = "waiting"


@dataclass(frozen=True)
class Exporting:
    done: int
    exams: int
    share_done: float
    state = "running"


@dataclass(frozen=True)
class Exported:
    exams: int
    state = "idle"


View = (
    Busy | Ready | Contact | Prompt | Running | Outcome | Fault | ExportOffer | Exporting | Exported
)
