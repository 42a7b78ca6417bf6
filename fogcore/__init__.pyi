from .demo import demonstration_patient
from .errors import FogError, NeedsInput
from .learning.model_files import load_model, save_model
from .patient import Patient

__version__: str

__all__ = ["FogError", "NeedsInput", "Patient", "demonstration_patient", "load_model", "save_model"]
