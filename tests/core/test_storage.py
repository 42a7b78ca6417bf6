import datetime
import io
import json
import math
import subprocess
import sys
import zipfile
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fogcore.core import storage
from fogcore.core.cards import ModelCard, Score
from fogcore.core.datadir import write_whole
from fogcore.core.sources import Source
from fogcore.errors import FogError
from fogcore.learning.model_files import (
    delete_model,
    keep_model,
    kept_models,
    load_model,
    model_bytes,
    model_from_bytes,
    rename_model,
    save_model,
)


@storage.storable("test.toy")
@dataclass(frozen=True)
class Toy:
    card: ModelCard
    weights: np.ndarray
    added_later: int = 7


def card(simulated=False, value=0.8, low=0.7, **score):
    scores = (Score("AUROC", value, low, 0.9, **{"baseline": 0.5} | score),)
    return ModelCard("Toy", "toy", "9 patients", simulated, ("age",), scores, "chance", "patients held out")


def edited(packed, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(packed)) as source, zipfile.ZipFile(out, "w") as target:
        contents = json.loads(source.read("contents.json"))
        change(contents)
        target.writestr("contents.json", json.dumps(contents))
        target.writestr("arrays.safetensors", source.read("arrays.safetensors"))
    return out.getvalue()


TOY = model_bytes(Toy(card(), np.arange(6.0).reshape(2, 3)))
LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.dates()
VALUES = st.recursive(
    LEAVES,
    lambda inner: (
        st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(st.text() | st.integers(), inner)
    ),
)


@given(VALUES)
def test_plain_values_come_back_as_they_were(value):
    assert repr(storage.unpack(storage.pack(value, {}))) == repr(value)


@pytest.mark.parametrize(
    "array",
    [
        np.arange(12, dtype=np.float32).reshape(3, 4).T,
        np.arange(10)[::3],
        np.array([True, False]),
        np.array([["a", "Ωb"]]),
        np.empty((0, 3)),
        np.array(np.nan),
    ],
)
def test_arrays_keep_values_shape_and_type(array):
    np.testing.assert_array_equal(storage.unpack(storage.pack(array, {})), array, strict=True)


def test_a_table_comes_back_whole():
    frame = pd.DataFrame({"id": ["a", None], "speed": [1.5, math.nan], "n": [1, 2]}, index=["x", "y"])
    pd.testing.assert_frame_equal(storage.unpack(storage.pack(frame, {})), frame)


def test_only_storable_classes_are_packed():
    with pytest.raises(TypeError, match="not storable"):
        storage.pack(datetime.timedelta(1), {})


def test_a_fresh_process_finds_the_class_by_its_storable_name():
    code = "import sys; from fogcore.core import storage; print(storage.unpack(sys.stdin.buffer.read()))"
    run = subprocess.run(
        [sys.executable, "-c", code], input=storage.pack(Source("a", "b"), {}), capture_output=True
    )
    assert run.stdout.decode().strip() == "Source(name='a', sha256='b')"


def test_a_file_from_before_a_field_existed_gets_its_default():
    older = edited(TOY, lambda contents: contents["value"]["object"][1].pop("added_later"))
    assert model_from_bytes(older, "m", Toy).added_later == 7


@pytest.mark.parametrize(
    "change",
    [
        lambda contents: contents.update(version=2),
        lambda contents: contents["value"]["object"][1].update(unheard_of=1),
        lambda contents: contents.update(value={"object": ["subprocess.Popen", {"args": "true"}]}),
    ],
)
def test_a_newer_model_is_refused_by_name(change):
    with pytest.raises(FogError, match=r"m\.fogmodel: .*newer fogcore.*Upgrade"):
        model_from_bytes(edited(TOY, change), "m.fogmodel")


@given(st.integers(0, len(TOY) - 1), st.integers(1, 255), st.booleans())
def test_a_damaged_model_is_refused_or_unchanged(position, flip, cut):
    assert model_bytes(model_from_bytes(TOY, "m.fogmodel")) == TOY
    damaged = bytearray(TOY[:position] if cut else TOY)
    if not cut:
        damaged[position] ^= flip
    try:
        assert model_bytes(model_from_bytes(bytes(damaged), "m.fogmodel")) == TOY
    except FogError as error:
        assert error.file == "m.fogmodel"


def test_a_pickle_is_refused_without_running(tmp_path):
    marker = tmp_path / "ran"
    (tmp_path / "m.fogmodel").write_bytes(f"cos\nmkdir\n(S'{marker}'\ntR.".encode())
    with pytest.raises(FogError, match="not a fogcore model"):
        load_model(tmp_path / "m.fogmodel")
    assert not marker.exists()


def test_a_model_for_another_question_is_refused(tmp_path):
    save_model(Toy(card(), np.zeros(1)), tmp_path / "m")
    with pytest.raises(FogError, match="another question"):
        load_model(tmp_path / "m", Source)


def test_kept_models_are_found_past_a_damaged_one(data_dir):
    model = Toy(card(), np.zeros(1))
    (keep_model(model).parent / "broken.fogmodel").write_bytes(b"junk")
    assert [kept.card.identity for kept in kept_models(Toy)] == [model.card.identity]


def test_renaming_and_deleting_touch_one_model_alone(data_dir):
    model, other = Toy(card(), np.zeros(1)), Toy(card(), np.ones(1))
    folder = keep_model(model).parent
    keep_model(other)
    for name in ("../Mine\n2", "../mine 2"):
        rename_model(model, name)
    names = {kept.card.identity: kept.card.name for kept in kept_models(Toy)}
    assert names == {model.card.identity: "../mine 2", other.card.identity: "Toy"}
    with pytest.raises(FogError, match="empty"):
        rename_model(model, " ")
    delete_model(model)
    assert [load_model(path).card.identity for path in folder.iterdir()] == [other.card.identity]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    write_whole(tmp_path / "m", b"old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(FogError, match="No space left"):
        write_whole(tmp_path / "m", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_the_summary_gives_the_figure_its_interval_and_the_baseline():
    assert card().summary == (
        "Toy, trained on 9 patients. AUROC 0.80 (95% interval 0.70 to 0.90) with patients held out, "
        "against 0.50 for chance."
    )


def test_the_summary_admits_a_weak_model():
    assert "does not beat" in card(value=0.45, low=0.3).summary
    assert "not clearly better" in card(low=0.45).summary
    assert "does not beat" in card(higher_is_better=False).summary


def test_a_simulated_figure_is_never_quoted():
    summary = card(simulated=True).summary
    assert summary.startswith("Demonstration") and "0.80" not in summary
