"""Where the public data sets are. docs/data.md says how to get them and lay them out."""

import os
from pathlib import Path

DATA_VARIABLE = "FOGCORE_PUBLIC_DATA"
DATA = Path(os.environ.get(DATA_VARIABLE) or Path(__file__).parents[2] / "shared" / "data").resolve()
