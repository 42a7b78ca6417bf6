"""Freezing of gait in Parkinson's disease, from EEG, worn sensors and gait-lab tables."""

from fogcore.errors import FogError, NeedsInput

__version__ = "0.1.0"
__all__ = ["FogError", "NeedsInput", "__version__"]
