"""Arrays in, results out. The names here are the public interface; the modules are not."""

from dsp.analysis import analyze_exam
from dsp.coherence import phase_coherence
from dsp.pte import directed_pte
from dsp.recording import Recording
from dsp.spreading import spreading_index

__all__ = ["Recording", "analyze_exam", "directed_pte", "phase_coherence", "spreading_index"]
