"""Arrays in, results out. The names here are the public interface; the modules are not."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dsp.exam import analyze_exam
    from dsp.measures.phase_locking import phase_coherence
    from dsp.networks.pte import directed_pte
    from dsp.networks.spreading_index import spreading_index
    from dsp.recording import Recording

__all__ = ["Recording", "analyze_exam", "directed_pte", "phase_coherence", "spreading_index"]
_MODULES = {
    "Recording": "dsp.recording",
    "analyze_exam": "dsp.exam",
    "directed_pte": "dsp.networks.pte",
    "phase_coherence": "dsp.measures.phase_locking",
    "spreading_index": "dsp.networks.spreading_index",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        """Loaded on first use: reading the settings must not wait for SciPy."""
        if name not in _MODULES:
            raise AttributeError(f"module 'dsp' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)
