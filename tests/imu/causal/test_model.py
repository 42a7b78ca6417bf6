from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from fogcore.core.storage import pack, unpack
from fogcore.errors import FogError
from fogcore.imu import Recording, StreamingPredictor, bundled_causal_model, read_recording, replay
from fogcore.imu.causal.features import COLUMNS, CausalStream
from fogcore.imu.causal.validation import PATIENTS_HELD_OUT
from fogcore.imu.personal import wording
from fogcore.imu.personal.explanation import explain_replay
from fogcore.imu.personal.result import SEEN_BY_BUNDLED
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.model_files import load_model
from fogcore.plots import replay_timeline
from tests.support.data import FORMATS
from tests.support.protocol import assert_brief, assert_result
from tests.support.recordings import part

WALK = simulate_recording(freezer=True, duration_s=70, rate_hz=64, seed=3)


@pytest.fixture(scope="module")
def played():
    return replay(WALK)


def streamed(acc_g, size=10**6, **options):
    predictor = StreamingPredictor(bundled_causal_model(), 64, site="shank", **options)
    starts, gyr_dps = range(0, len(acc_g), size), WALK.gyr_dps[: len(acc_g)]
    return [each for at in starts for each in predictor.push(acc_g[at : at + size], gyr_dps[at : at + size])]


def test_a_replay_without_a_model_is_what_the_bundled_one_streams(played):
    decisions = streamed(WALK.acc_g, 32)
    assert played.probabilities.tolist() == [list(each.probabilities) for each in decisions]
    assert played.warning_s.tolist() == [each.time_s for each in decisions if each.warning]
    assert played.probabilities.sum(axis=1) == pytest.approx(1)
    assert played.experience.share_called.value == 1 and played.warned.any() and not played.experience.n_false
    assert not assert_result(unpack(pack(played, {})), demonstration=True)["seen_in_training"]


@pytest.mark.parametrize("size", [3, 45, 999])
def test_decisions_do_not_depend_on_chunk_size(size):
    acc_g = WALK.acc_g[: 40 * 64].copy()
    acc_g[600:630] = np.nan
    whole = streamed(acc_g, len(acc_g))
    assert any(each.warning for each in whole) and streamed(acc_g, size) == whole


def test_no_decision_uses_a_later_sample():
    changed = WALK.acc_g.copy()
    changed[20 * 64 :] += np.random.default_rng(0).normal(0, 0.2, changed[20 * 64 :].shape)
    before, after = streamed(WALK.acc_g), streamed(changed)
    until = [each.time_s for each in before].index(20.0) + 1
    assert before[:until] == after[:until] and before[until] != after[until]


def test_the_sensor_may_be_turned_or_mirrored_any_way(played):
    turn = -Rotation.random(random_state=0).as_matrix().astype(np.float32)
    turned = replay(replace(WALK, acc_g=WALK.acc_g @ turn, gyr_dps=WALK.gyr_dps[:, ::-1]))
    assert turned.probabilities == pytest.approx(played.probabilities, abs=1e-3)


@pytest.mark.parametrize(("up", "down"), [(25, 64), (125, 16)])
def test_another_sampling_rate_gives_nearly_the_same_probabilities(played, up, down):
    acc_g, gyr_dps = (resample_poly(each, up, down, padtype="line") for each in (WALK.acc_g, WALK.gyr_dps))
    other = replay(Recording(acc_g, 64 * up / down, np.ones(len(acc_g), bool), "shank", gyr_dps))
    assert np.abs(other.probabilities - played.probabilities).mean() < 0.02


def test_a_tone_has_its_power_in_its_own_band():
    shake_g = 0.2 * np.sin(2 * np.pi * 4.75 * np.arange(640) / 128)
    (row,) = CausalStream(128, gyroscope=False).push(np.outer(1 + shake_g, [0, 0.6, 0.8])).features
    power = {column.key: 10**value for column, value in zip(COLUMNS, row, strict=False)}
    assert power["trembling_vertical_4_5.5_hz_last_4_s"] == pytest.approx(0.2**2 / 2, rel=0.05)
    assert power["pace_vertical_last_4_s"] == pytest.approx(4.75, rel=0.02)
    assert (
        max(power["trembling_horizontal_4_5.5_hz_last_4_s"], power["stepping_vertical_1.4_2.2_hz_last_4_s"])
        < 1e-5
    )


def test_a_still_sensor_is_never_warned_or_frozen():
    acc_g = (np.random.default_rng(0).normal(0, 0.004, (1000, 3)) + np.array([0, 0, 1])).astype(np.float32)
    lying = replay(Recording(acc_g, 50.0, np.ones(1000, bool), "back"))
    assert not lying.risk.any() and not lying.warned.any()


def test_more_false_warnings_allowed_lower_the_threshold(played):
    strict, lenient = played.allowing(10), played.allowing(110)
    assert strict.thresholds[0] > played.thresholds[0] > lenient.thresholds[0]
    assert lenient.warning_s[0] < played.warning_s[0]
    assert lenient.warning_s.tolist() == [
        e.time_s for e in streamed(WALK.acc_g, false_per_hour=110) if e.warning
    ]
    assert (played.risk >= played.thresholds)[played.warned].all()
    (line,) = (trace for trace in replay_timeline(strict).data if trace.name == "Warns from")
    assert line.y[0] == pytest.approx(strict.thresholds[0])


def test_what_it_cannot_use_is_refused(played):
    for allowed in (0, -1, float("nan"), float("inf")):
        with pytest.raises(FogError, match="cannot be aimed at"):
            played.allowing(allowed)
    with pytest.raises(FogError, match="where the sensor is worn"):
        StreamingPredictor(bundled_causal_model(), 64)
    with pytest.raises(FogError, match="in g"):
        streamed(9.81 * WALK.acc_g)
    with pytest.raises(FogError, match="no early-warning model"):
        replay(WALK, played)
    network = bundled_causal_model().network
    with pytest.raises(ValueError, match="damaged"):
        replace(network, weights=network.weights[::-1])


def test_the_explanation_is_of_the_risk_that_warned(played):
    subject = explain_replay(played)
    assert subject.predict(subject.row[None])[0, subject.shown] == played.risk[played.warned][0]


def test_a_task_at_chance_is_named_first():
    first, second, *_ = bundled_causal_model().scores_at("back")

    def with_low(scores, task, low):
        share = replace(scores.option().share_warned, low=low, baseline=0.2)
        return replace(scores, task=task, options=(replace(scores.option(), share_warned=share),))

    tested = [with_low(first, "walking", 0.3), with_low(second, "turning", 0.1)]
    assert wording.shared_outlook("back", tested, 40).endswith(
        "not clearly better than chance in turning. It was better in walking."
    )
    assert wording.shared_outlook("back", tested[1:], 40).endswith("than chance in any task.")


def test_the_bundled_card_quotes_data_sets_left_out_and_patients_held_out_stand_beside_them():
    model = bundled_causal_model()
    assert_brief(model)
    assert model.card.validation == "a whole data set left out" and not model.demonstration
    assert model.card.scores[1] == model.score_sheet()["share_warned"]
    assert model.score_sheet().score("f1", f"tdcsfog, back, {PATIENTS_HELD_OUT}").value >= 0.7


@pytest.mark.slow
def test_a_trimmed_copy_of_its_training_is_no_test_and_a_stranger_is(data):
    trial = read_recording(data / "imu/as_published/tdcsfog_05e892544d.csv")
    copy = part(trial, 7.3, 30)
    printed = replay(replace(copy, acc_g=-copy.acc_g[:, ::-1], source=None)).to_json()
    assert printed["seen_in_training"] and printed["trained_on"] and not printed["held_out"]
    assert printed["warnings"][0] == SEEN_BY_BUNDLED
    assert not replay(read_recording(data / "imu/as_published/defog_509a9830a6.csv")).seen_in_training


@pytest.mark.parametrize(
    ("name", "recorded"),
    [
        ("causal", [0.46, 0.2758, 0.5741, 0.3621, 0.4401, 0.511]),
        ("adapted", [0.46, 0.0071, 0.6205, 0.0152, 0.7953, 0.0646]),
    ],
)
def test_a_version_1_file_gives_its_recorded_outputs(name, recorded):
    time_s = np.arange(8 * 64)[:, None] / 64
    acc_g = [1, 0.1, 0] + np.sin(6.6 * time_s + [0, 1, 2]) * (0.6 - time_s / 15) + 0.1 * np.sin(32 * time_s)
    predictor = StreamingPredictor(load_model(FORMATS / f"{name}-v1.fogmodel"), 64, site="shank")
    decisions = predictor.push(acc_g, 90 * acc_g[:, ::-1])
    assert [p for each in decisions[::3] for p in each.probabilities[1:]] == pytest.approx(recorded, abs=1e-3)
