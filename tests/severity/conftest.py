import pandas as pd
import pytest

from fogcore.severity.read import read_gait


@pytest.fixture(scope="session")
def visit_means(data):
    return data / "gait" / "shida" / "visit_means.csv"


@pytest.fixture(scope="session")
def shida(visit_means):
    return read_gait(visit_means)


@pytest.fixture
def write(tmp_path):
    """Write text, or a dict of columns, as a file."""

    def to_file(content, name="gait.csv"):
        path = tmp_path / name
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            pd.DataFrame(content).to_csv(path, index=False)
        return path

    return to_file
