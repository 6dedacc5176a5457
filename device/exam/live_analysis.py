"""An exam's analysis as its runs end: verdicts at once, and the rest while the nurse works on."""

from concurrent.futures import Future, ThreadPoolExecutor

from device.settings import Settings
from device.store.folder import ExamFolder
from dsp.exam import ExamAnalysis
from dsp.head.operator import operator_for
from dsp.profiles import Profile
from dsp.published.newborn_figures import first_result
from dsp.results import CONTROL, ExamResult, RunResult
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.interference import Interference


class LiveAnalysis:
    def __init__(self, settings: Settings, folder: ExamFolder) -> None:
        self._folder, self._profile = folder, folder.options.profile
        self._criteria, self._operator = settings.analysis, operator_for(settings.amplifier.cap)
        self._analysis = ExamAnalysis(self._operator, self._criteria, self._profile)
        self._worker = ThreadPoolExecutor(1)
        self._jobs: list[Future[RunResult]] = []
        self._runs: dict[str, RunResult] = {}
        self.interference: Interference | None = None

    def add(self, name: str, engine: ResponseEngine) -> RunResult:
        """Takes a run that is on the disk, and the engine that followed it."""
        recording = self._folder.read_run(name)
        if self._profile == Profile.NEWBORN:
            self._runs[name], seen = first_result(name, engine, recording.fault, self._criteria)
            self.interference = seen if name == CONTROL else self.interference
        self._jobs.append(self._worker.submit(self._analysis.add, name, recording, engine))
        if self._profile != Profile.NEWBORN:  # their verdict is the whole analysis
            self._runs[name] = self._jobs[-1].result()
        return self._runs[name]

    def verdicts(self) -> ExamResult:
        """With CKC, and nothing slower."""
        return ExamResult(runs=dict(self._runs), operator=self._operator, profile=self._profile)

    def result(self) -> ExamResult:
        for job in self._jobs:
            job.result()
        return self._folder.with_warnings(self._analysis.result())

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
