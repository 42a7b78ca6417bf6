"""The same results on one core, on several, and on a cluster of two workers on this computer."""

import os
import socket

import numpy as np
import pytest

from fogcore.batch import run_study
from fogcore.core import parallel
from fogcore.core.parallel import map_jobs
from fogcore.eeg.cohort.extract import extract_features
from fogcore.errors import FogError

distributed = pytest.importorskip("distributed")


def loopback_cluster(n_workers):
    # Even without a dashboard a scheduler opens an HTTP port, which would be the well-known 8787.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs=scheduler,
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def one_worker_dies(cluster, tmp_path):
    """Makes the worker that next starts a job end abruptly. Returns the file that records it."""
    deaths = tmp_path / "died"

    class DieOnce(distributed.WorkerPlugin):
        def transition(self, key, start, finish, **kwargs):
            if finish == "executing":
                try:
                    deaths.touch(exist_ok=False)
                except FileExistsError:
                    return
                os._exit(1)

    with distributed.Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        client.register_plugin(DieOnce(), name="die-once")
    return deaths


@pytest.fixture(scope="module")
def on_one_core(study_folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("one-core") / "out.csv"
    run_study(study_folder, out, n_jobs=1)
    return out.read_bytes()


@pytest.fixture
def assert_same_features(study_folder, tmp_path, monkeypatch):
    recordings = {path.stem: path for path in sorted((study_folder / "eeg").iterdir())}

    def extracted(cache, **where):
        monkeypatch.setenv("FOGCORE_DATA_DIR", str(tmp_path / cache))
        return extract_features(recordings, **where)

    def check(**where):
        expected, found = extracted("here", n_jobs=1), extracted("there", **where)
        assert found.pop("cut") == expected.pop("cut") and list(found) == ["p0", "p1", "p2"]
        for person, features in expected.items():
            np.testing.assert_array_equal(found[person].covariance, features.covariance)
            np.testing.assert_equal(found[person].beta_epochs, features.beta_epochs)

    return check


@pytest.mark.slow
def test_all_cores(study_folder, on_one_core, assert_same_features, tmp_path):
    run_study(study_folder, tmp_path / "out.csv", n_jobs=2)
    assert (tmp_path / "out.csv").read_bytes() == on_one_core
    assert_same_features(n_jobs=2)


@pytest.mark.slow
def test_a_cluster(cli, cluster, study_folder, on_one_core, assert_same_features, tmp_path):
    run = cli("batch", study_folder, "--out", tmp_path / "out.csv", "--scheduler", cluster.scheduler_address)
    assert run.code == 0 and (tmp_path / "out.csv").read_bytes() == on_one_core
    assert_same_features(scheduler=cluster.scheduler_address)


@pytest.mark.slow
def test_a_study_survives_a_workers_death(cluster, one_worker_dies, study_folder, on_one_core, tmp_path):
    run_study(study_folder, tmp_path / "out.csv", scheduler=cluster.scheduler_address)
    assert one_worker_dies.exists() and (tmp_path / "out.csv").read_bytes() == on_one_core


@pytest.mark.slow
def test_cohort_features_survive_a_workers_death(cluster, one_worker_dies, assert_same_features):
    assert_same_features(scheduler=cluster.scheduler_address)
    assert one_worker_dies.exists()


@pytest.mark.slow
def test_an_item_that_always_kills_its_local_worker_costs_only_its_own_result():
    def square(number):
        return os._exit(1) if number == 3 else number**2

    results = dict(map_jobs(square, range(6), n_jobs=2, if_lost=str))
    assert results == {0: 0, 1: 1, 2: 4, 3: "3", 4: 16, 5: 25}


@pytest.mark.slow
def test_no_scheduler_and_no_workers_are_refused_and_do_not_hang(monkeypatch):
    monkeypatch.setattr(parallel, "CONNECT_TIMEOUT_S", 0.3)
    monkeypatch.setattr(parallel, "WORKER_TIMEOUT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(FogError, match="No Dask scheduler answers"):
            list(map_jobs(abs, [1], scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}"))
    with loopback_cluster(0) as idle, pytest.raises(FogError, match="no workers"):
        list(map_jobs(abs, [1], scheduler=idle.scheduler_address))
