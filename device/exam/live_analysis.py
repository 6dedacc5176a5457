"""An exam's analysis as its runs end: verdicts at once, and the rest while the nurse works on."""

from concurrent.futures import Future, ThreadPoolExecutor

from device.settings import Settings, on_the_box
from dsp.exam import ExamAnalysis
from dsp.results import ExamResult


class LiveAnalysis(ExamAnalysis):
    def __init__(self, settings: Settings) -> None:
        self._worker = ThreadPoolExecutor(1)
        self._jobs: list[Future[None]] = []
        super().__init__(
            settings.operator,
            settings.analysis,
            settings.exam.profile,
            required=on_the_box(settings.exam.profile).runs,
            later=lambda work: self._jobs.append(self._worker.submit(work)),
        )

    def result(self) -> ExamResult:
        for job in self._jobs:
            job.result()
        return super().result()

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        del self._later  # it refers to this object, which would then wait for the collector
