"""Zhang's set."""

import numpy as np

from fogcore import datasets
from fogcore.multimodal import simulate_multimodal
from tests.support.multimodal_files import write_released


def test_each_task_belongs_to_its_numbered_folder_whatever_lies_between(tmp_path):
    written = {}
    for seed, name in enumerate(("003/task_1.txt", "008/OFF_1/task_1.txt", "008/OFF_2/task_1.txt")):
        path = tmp_path / "123" / name
        path.parent.mkdir(parents=True)
        written[name] = simulate_multimodal(duration_s=4, seed=seed)
        write_released(written[name], path)
    recordings = datasets.load_multimodal(tmp_path)
    assert [recording.patient for recording in recordings] == ["003", "008", "008"]
    for read, simulated in zip(recordings, written.values(), strict=True):
        np.testing.assert_allclose(read.eeg_uv, simulated.eeg_uv, atol=0.01)
        np.testing.assert_array_equal(read.labels, simulated.labels)
        assert read.warnings == ()


def test_the_format_samples_are_not_passed_off_as_patients(data):
    samples = datasets.load_multimodal(data)
    assert [(sample.patient, sample.name) for sample in samples] == [
        ("sample", f"task_{n}.txt") for n in (1, 2)
    ]
    assert all("format samples" in sample.warnings[-1] for sample in samples)
