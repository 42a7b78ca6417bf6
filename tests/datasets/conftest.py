import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def write(tmp_path):
    """Write text, or columns as a table, at a path inside the test's folder."""

    def write(name, content, **options):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            path.write_text(content, "utf-8")
        elif path.suffix == ".xlsx":
            pd.DataFrame(content).to_excel(path, index=False)
        else:
            pd.DataFrame(content).to_csv(path, **{"index": False, **options})
        return path

    return write


@pytest.fixture(scope="session")
def motion():
    """Acceleration in g and angular velocity in deg/s of a walk; ``lean`` tells one sensor from another."""

    def motion(rate_hz, lean=0.0, duration_s=4):
        phase = 2 * np.pi * np.arange(duration_s * rate_hz) / rate_hz
        acc_g = np.column_stack(
            [lean + 0.4 * np.sin(phase), 1 + 0.3 * np.sin(2 * phase), 0.1 * np.cos(phase)]
        )
        return acc_g, np.column_stack([20 * np.sin(phase), 30 * np.cos(phase), 120 * np.cos(phase)])

    return motion
