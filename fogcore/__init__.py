"""Freezing of gait in Parkinson's disease, from EEG, worn sensors and gait-lab tables.

The public names are listed in ``__init__.pyi``, and each is imported when first used.
"""

import lazy_loader

__version__ = "0.2.0.dev0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
