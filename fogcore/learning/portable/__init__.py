"""Plain-array twins of fitted estimators, which predict the same without the library that trained them.

Their storage names and fields are a released format. Each twin checks its arrays when it is built, so a
damaged file raises ``ValueError`` on loading. ``MedianOfTrees``, isotonic curves and the steps other than
``Scale`` are only loaded: no converter makes them.
"""

from fogcore.learning.portable.base import Portable
from fogcore.learning.portable.calibrated import Calibrated
from fogcore.learning.portable.chain import Chain
from fogcore.learning.portable.convert import to_portable
from fogcore.learning.portable.dense import Linear, Perceptron
from fogcore.learning.portable.instances import KernelMachine, Neighbours
from fogcore.learning.portable.trees import MedianOfTrees, TreeEnsemble

__all__ = [
    "Calibrated",
    "Chain",
    "KernelMachine",
    "Linear",
    "MedianOfTrees",
    "Neighbours",
    "Perceptron",
    "Portable",
    "TreeEnsemble",
    "to_portable",
]
