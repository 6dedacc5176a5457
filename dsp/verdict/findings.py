"""What a profile's test is told of a run, and what it finds. Neither holds a verdict."""

from dataclasses import dataclass, field

import numpy as np

from dsp.arrays import FloatArray
from dsp.criteria import Criteria
from dsp.head.operator import Operator
from dsp.results import RunResult
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.interference import Interference
from dsp.verdict.origin import Origin


@dataclass(frozen=True, kw_only=True)
class Task:
    name: str
    attempt: int = 1
    criteria: Criteria
    operator: Operator
    subject: str = "baby"  # for the advice
    interfered: bool = False  # the control showed interference
    interference: Interference | None = None  # and this is its pattern, where that is known
    engine: ResponseEngine | None = None  # one that followed this very recording


@dataclass(frozen=True, kw_only=True)
class Finding:
    result: RunResult  # the figures
    found: bool = False  # something follows the stimulus, from where a response would come
    locked: bool = False  # something does, from wherever
    leans: bool = False  # the evidence is for a response, if not by enough
    origin: Origin | None = None  # of whatever follows it, over the whole run
    void: str | None = None  # why the test says nothing either way
    no_fail: str | None = None  # why it could have missed a response
    if_passed: str = "The brain responds to the movement"
    if_failed: str = "No response"
    from_hand_area: bool = True  # where the response is expected
    used_s: FloatArray = field(default_factory=lambda: np.empty((0, 2)))  # each epoch's span
    interference: Interference | None = None  # of a control
    engine: ResponseEngine | None = None
