"""Cleaning and band power, against known answers, MNE and real recordings."""

import dataclasses
import warnings

import mne
import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from fogcore.core.storage import pack, unpack
from fogcore.eeg.analysis import analyse
from fogcore.eeg.bad_channels import interpolation_matrix
from fogcore.eeg.channels import CLINICAL_19, positions_3d
from fogcore.eeg.features import BANDS, multitaper_psd
from fogcore.eeg.read import read_eeg
from fogcore.eeg.recording import EegRecording
from fogcore.eeg.simulate import simulate_eeg
from fogcore.errors import FogError
from fogcore.signal import filters
from tests.support import eeg_files as write
from tests.support.eeg_signals import mne_band_power, with_blinks


def added(recording, name, signal_uv):
    data_uv = recording.data_uv.copy()
    data_uv[recording.channels.index(name)] += signal_uv
    return dataclasses.replace(recording, data_uv=data_uv)


def sine(recording, freq_hz, amplitude_uv):
    return amplitude_uv * np.sin(
        2 * np.pi * freq_hz * np.arange(recording.data_uv.shape[1]) / recording.rate_hz
    )


def noise(recording, rms_uv, band_hz=None):
    values = np.random.default_rng(0).normal(size=recording.data_uv.shape[1])
    if band_hz:
        values = sosfiltfilt(butter(4, band_hz, "band", fs=recording.rate_hz, output="sos"), values)
    return rms_uv * values / values.std()


@pytest.fixture(scope="module")
def real(data):
    """A minute of a healthy adult, from which the publishers removed the blinks."""
    whole = read_eeg(data / "eeg/eegmat/Subject05_1.edf")
    return dataclasses.replace(whole, data_uv=whole.data_uv[:, :30_000], segments_s=())


@pytest.fixture(scope="module")
def blinking(real):
    return with_blinks(real)


@pytest.fixture(scope="module")
def truth(real):
    return analyse(real, ica=False)


@pytest.mark.parametrize("rate_hz", [100, 160, 199.97, 256, 500, 2048])
def test_a_sine_has_half_its_squared_amplitude_in_its_own_band(rate_hz):
    silence = EegRecording(np.zeros((2, round(20 * rate_hz)), np.float32), rate_hz, ("C3", "C4"))
    wave = sum(sine(silence, *part) for part in ((5.5, 10), (10, 20), (21, 6), (40, 4), (0.05, 300))) + 4000
    power = analyse(added(added(silence, "C3", wave), "C4", -wave)).epoch_power_uv2.mean(axis=0)
    assert power[0] == pytest.approx([50, 200, 18, 8], rel=0.03)


@pytest.mark.parametrize("n", [256, 255])
def test_the_multitaper_estimate_is_mnes(n):
    epochs = np.random.default_rng(0).normal(size=(3, 2, n))
    theirs, freqs_hz = mne.time_frequency.psd_array_multitaper(
        epochs, 128, bandwidth=4 * 128 / n, normalization="full", verbose="error"
    )
    assert np.allclose(multitaper_psd(epochs, 128)[0], freqs_hz)
    assert np.allclose(multitaper_psd(epochs, 128)[1], theirs, rtol=1e-4)


@pytest.mark.parametrize("name", ["eegmat/Subject00_1.edf", "eegmmidb/S003R02.edf"])
def test_band_power_of_real_recordings_agrees_with_mne(name, data):
    path = data / "eeg" / name
    ours = analyse(read_eeg(path), ica=False)
    theirs = mne_band_power(mne.io.read_raw(path, verbose="error"), bad=list(ours.quality.interpolated))
    assert np.allclose(ours.epoch_power_uv2.mean(axis=0), theirs, rtol=0.02)


def test_interpolation_is_mnes(rest):
    raw = write.as_raw(rest)
    places = dict(zip(rest.channels, 0.095 * positions_3d(rest.channels), strict=True))
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head")).info["bads"] = ["C3"]
    theirs = raw.interpolate_bads(origin=(0, 0, 0), verbose="error").get_data("C3") * 1e6
    known = [name for name in rest.channels if name != "C3"]
    ours = interpolation_matrix(known, ["C3"]) @ np.delete(rest.data_uv, rest.channels.index("C3"), 0)
    assert np.allclose(ours, theirs, atol=0.01)


def test_filters_keep_time_and_remove_what_they_should():
    time_s = np.arange(5000) / 500
    kept, mains, fast = (np.sin(2 * np.pi * freq_hz * time_s) for freq_hz in (10, 50, 118))
    middle = slice(1000, -1000)
    assert np.allclose(filters.condition(kept + mains, 500, mains_hz=50)[middle], kept[middle], atol=0.01)
    assert np.allclose(filters.band_pass(kept + fast + 7, 500, 0.5, 50)[middle], kept[middle], atol=0.01)
    slower = filters.condition(kept + fast, 500, high_hz=0.45 * 125, target_hz=125)
    assert np.allclose(slower[250:-250], kept[::4][250:-250], atol=0.01)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_strong_mains_is_found_and_stays_out_of_gamma(mains_hz):
    humming = rest = simulate_eeg(freezer=False, seed=1, channels=CLINICAL_19, duration_s=60, mains_hz=None)
    for name in ("Cz", "O1", "F3"):
        humming = added(humming, name, sine(rest, mains_hz + 0.03, 100))
    found, quiet = analyse(humming), analyse(rest)
    assert (found.quality.mains_hz, quiet.quality.mains_hz, found.quality.interpolated) == (
        mains_hz,
        None,
        {},
    )
    assert found.band_map("gamma") == pytest.approx(quiet.band_map("gamma"), rel=0.1)


def test_ica_takes_out_blinks_and_leaves_the_brain(real, truth):
    blinking = with_blinks(real, seed=1)
    left, cleaned = analyse(blinking, ica=False), analyse(blinking)
    assert left.band_map("theta")["Fp1"] > 2 * truth.band_map("theta")["Fp1"]
    assert cleaned.quality.ocular_components >= 1 and not cleaned.quality.interpolated
    for band in BANDS:
        assert cleaned.band_map(band) == pytest.approx(truth.band_map(band), rel=0.25)


@pytest.mark.parametrize("subject", ["01", "02", "11"])
@pytest.mark.slow
def test_ica_changes_nothing_where_there_are_no_blinks(subject, data):
    recording = read_eeg(data / f"eeg/eegmat/Subject{subject}_1.edf")
    cleaned = analyse(recording)
    assert cleaned.quality.ocular_components == 0
    assert np.array_equal(cleaned.epoch_power_uv2, analyse(recording, ica=False).epoch_power_uv2)


def test_ica_takes_out_real_blinks(data):
    recording = read_eeg(data / "eeg/eegmmidb/S003R01.edf")
    cleaned, left = analyse(recording), analyse(recording, ica=False)
    assert cleaned.band_map("theta")["Fp1"] < 0.2 * left.band_map("theta")["Fp1"]
    assert cleaned.band_map("beta")["Oz"] == pytest.approx(left.band_map("beta")["Oz"], rel=0.05)
    assert set(cleaned.quality.interpolated) == {"C4", "CP6"}


@pytest.mark.parametrize("name", ["Fp1", "F8", "Cz", "O2"])
@pytest.mark.parametrize("band", BANDS)
@pytest.mark.slow
def test_a_strong_rhythm_at_one_electrode_survives(name, band, real, blinking):
    low_hz, high_hz = BANDS[band]
    for source, rhythm in (
        (real, sine(real, (low_hz + high_hz) / 2, 60)),
        (blinking, noise(real, 30, (low_hz, high_hz))),
    ):
        found = analyse(added(source, name, rhythm))
        assert not found.quality.interpolated
        assert found.band_map(band)[name] > 0.7 * rhythm.var() * (18 / 19) ** 2


@pytest.mark.parametrize("name", ["Fp1", "C3", "O2"])
@pytest.mark.parametrize("fault", ["flat", "white", "drifting"])
def test_a_bad_electrode_is_repaired_and_spoils_no_other(name, fault, real, truth):
    row = real.channels.index(name)
    walk = np.cumsum(noise(real, 8))
    signal = {"flat": 37 - real.data_uv[row], "white": noise(real, 100), "drifting": walk}[fault]
    found = analyse(added(real, name, signal), ica=False)
    assert found.quality.interpolated == {name: "flat" if fault == "flat" else "noisy"}
    ratio = found.epoch_power_uv2.mean(axis=0) / truth.epoch_power_uv2.mean(axis=0)
    assert np.abs(np.delete(ratio, row, 0) - 1).max() < 0.25 and 0.3 < ratio[row, 1] < 2


def test_the_user_can_keep_a_noisy_electrode(rest):
    noisy = added(rest, "C3", noise(rest, 100))
    assert analyse(noisy).quality.interpolated == {"C3": "noisy"}
    assert not analyse(dataclasses.replace(noisy, trusted=("C3",))).quality.interpolated


def test_artefacts_and_dead_stretches_are_left_out_and_marked(real):
    data_uv = real.data_uv.copy()
    data_uv[8, 5400:5500] += 900
    data_uv[:, 20_000:23_000] = 0
    found = analyse(dataclasses.replace(real, data_uv=data_uv), ica=False)
    assert found.quality.left_out_s == ((10, 12), (40, 46)) and found.quality.usable_s == 52


def test_too_little_signal_is_refused(rest):
    for data_uv, cause in ((rest.data_uv[:, :300], "too short"), (0 * rest.data_uv, "flat")):
        with pytest.raises(FogError, match=cause):
            analyse(dataclasses.replace(rest, data_uv=data_uv))


def test_roys_cluster_is_the_power_of_the_mean_signal():
    names = ("Fz", "FC1", "FCz", "FC2", "Cz", "O1", "O2", "P3", "P4", "Pz")
    faint = np.random.default_rng(0).normal(0, 0.3, (10, 128 * 100)).astype(np.float32)
    recording = EegRecording(faint, 128, names)
    for name, amplitude_uv in (("Cz", 20), ("Fz", -10), ("O1", -10)):
        recording = added(recording, name, sine(recording, 20, amplitude_uv))
    beta = analyse(recording, ica=False).roy_beta_uv2
    assert beta["Cz"] == pytest.approx([200] * 30, rel=0.02)
    assert beta["cluster"] == pytest.approx([2] * 30, rel=0.1)


def test_the_covariance_gives_band_power_for_any_smaller_cap(rest):
    whole, subset = analyse(rest), ("Fz", "C3", "O1", "T8")
    rows = [rest.channels.index(name) for name in subset]
    centring = np.eye(4) - 1 / 4
    covariance = centring @ whole.band_covariance_uv2[:, rows][:, :, rows] @ centring
    expected = analyse(rest, channels=subset).epoch_power_uv2.mean(axis=0)
    assert np.allclose(covariance.diagonal(axis1=1, axis2=2).T, expected, rtol=1e-3)


def test_an_analysis_repeats_quietly_and_survives_storage():
    recording = simulate_eeg(freezer=True, seed=0, channels=CLINICAL_19, duration_s=40)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        first = analyse(recording)
    reopened = unpack(pack(analyse(recording), {}))
    assert reopened.to_json() == first.to_json() and reopened.finding() == first.finding()
    assert first.finding().demonstration


def test_the_command_prints_one_line_per_file_and_goes_on_after_a_refusal(cli, rest, tmp_path):
    good, bad = write.edf(tmp_path, rest), tmp_path / "empty.edf"
    bad.touch()
    run = cli("eeg", "features", good, bad, good, "--no-ica", "--json")
    assert run.code == 2 and "empty.edf" in run.err and "Traceback" not in run.err
    first, second = run.json
    assert first == second and (first["file"], first["n_epochs"]) == (str(good), 6)
    assert first["channels"] == list(CLINICAL_19) and any("switched off" in note for note in first["notes"])
    for band in BANDS:
        assert first["band_power_uv2"][band] == pytest.approx(analyse(rest).band_map(band), rel=0.01)


def test_the_commands_corrections_reach_the_reader(cli, rest, tmp_path):
    flags = ("--map", "O1=", "--map", "O2=Oz", "--bad", "C3", "--start", 2, "--length", 4, "--rate", 250)
    path = write.edf(tmp_path, rest)
    (result,) = cli("eeg", "features", path, *flags, "--json").json
    assert result["channels"][-2:] == ["P8", "Oz"] and result["interpolated"] == {"C3": "marked as bad"}
    assert (result["understood"]["rate_hz"], result["understood"]["stretch_s"]) == (250, [2, 6])
    assert "alpha_uv2" in cli("eeg", "features", path).out


@pytest.mark.parametrize(("sites", "left_out"), [(["Fp1"], True), (["F7"], True), (["Fp1", "Fp2"], False)])
def test_a_step_at_one_frontal_electrode_is_an_artefact_and_at_both_eyes_is_not(rest, sites, left_out):
    stepped = rest.data_uv.copy()
    stepped[np.isin(rest.channels, sites), 1000:] += 700
    quality = analyse(dataclasses.replace(rest, data_uv=stepped), ica=False).quality
    assert quality.left_out_s == ((4, 6),) * left_out
