import pytest

from fogcore.multimodal.simulate import simulate_multimodal
from tests.support.multimodal_files import write_released


@pytest.fixture(scope="session")
def short():
    """Forty-five seconds with one freeze."""
    return simulate_multimodal(duration_s=45, seed=0)


@pytest.fixture(scope="session")
def rows(tmp_path_factory):
    """The cells of a four-second file in the released layout."""
    path = tmp_path_factory.mktemp("released") / "task_1.txt"
    write_released(simulate_multimodal(duration_s=8, seed=1), path)
    cells = [line.split(",") for line in path.read_text().splitlines()[2000:]]
    for row in cells[500:1000]:
        row[60] = "1"
    return tuple(map(tuple, cells))


@pytest.fixture
def write(tmp_path):
    def write(rows, name="walk.txt", separator=",", encoding="utf-8"):
        path = tmp_path / name
        path.write_text("".join(separator.join(map(str, row)) + "\n" for row in rows), encoding=encoding)
        return path

    return write
