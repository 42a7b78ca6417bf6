"""The simulator looks like EEG, and the maps put things where they are."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19, DEFAULT_CAP, positions_2d
from fogcore.eeg.features import CZ_CLUSTER
from fogcore.eeg.read import read_eeg
from fogcore.eeg.simulate import FREEZER_EFFECT, simulate_eeg
from fogcore.eeg.traces import Derivation, derived_uv, longitudinal_bipolar
from fogcore.learning.metrics import auroc
from fogcore.plots import eeg as figures
from fogcore.plots.eeg_traces import CLEANED, RAW, traces
from fogcore.plots.head import covers_head, head_outline, scalp_grid
from fogcore.plots.scalp import clickable_head, scalp_map, scalp_maps
from tests.support.eeg_signals import against_mnes_map, with_blinks, with_rhythm

MITIN_16 = "TP9 FT8 Oz Fp1 POz C1 Iz T8 FT10 CP2 FC6 CP1 F4 C4 P5 CPz"


def peak_of(axis, grid):
    rows, columns = np.nonzero(grid == np.nanmax(grid))
    return axis[columns].mean(), axis[rows].mean()


def test_the_default_cap_covers_every_montage():
    assert {*MITIN_16.split(), *CZ_CLUSTER, *CLINICAL_19} <= set(DEFAULT_CAP)


def test_simulated_eeg_has_the_features_of_real_eeg():
    recording = simulate_eeg(freezer=False, seed=3, duration_s=60)
    found = analyse(recording)
    alpha, density = found.band_map("alpha"), found.psd_uv2_hz.mean(axis=0)
    assert max(alpha, key=alpha.get).startswith(("O", "PO")) and 8 <= found.posterior_peak_hz <= 12
    assert density[4] > 2 * density[30] > 4 * density[80]
    assert (found.quality.ocular_components, found.quality.mains_hz, found.quality.warnings) == (1, 60, ())
    correlation = dict(zip(DEFAULT_CAP, np.corrcoef(recording.data_uv)[DEFAULT_CAP.index("C3")], strict=True))
    assert correlation["C1"] > 0.7 and correlation["T8"] < 0.3
    assert np.array_equal(recording.data_uv, simulate_eeg(freezer=False, seed=3, duration_s=60).data_uv)


@pytest.mark.slow
def test_freezers_differ_no_more_than_roy_reports():
    assert norm.cdf(FREEZER_EFFECT / np.sqrt(2)) == pytest.approx(0.68, abs=0.005)
    short = {"channels": (*CLINICAL_19, "FCz"), "duration_s": 10, "rate_hz": 128, "mains_hz": None}
    # Each person is simulated both ways, which takes most of the chance out of the comparison.
    people = [(seed, freezer) for seed in range(100) for freezer in (False, True)]
    beta = [
        analyse(simulate_eeg(freezer=f, seed=s, **short), ica=False).midfrontal_beta_uv2 for s, f in people
    ]
    assert 0.6 < auroc(np.array(people)[:, 1], np.array(beta)) < 0.71


@pytest.mark.slow
def test_closing_the_eyes_shows_as_alpha_at_the_back_of_the_drawn_head(data):
    opened, closed = (analyse(read_eeg(data / f"eeg/eegmmidb/S003R0{run}.edf")) for run in (1, 2))
    assert all(
        closed.band_map("alpha")[name] > 5 * opened.band_map("alpha")[name] for name in ("O1", "Oz", "O2")
    )
    assert closed.alpha_peak.site == "O1" and closed.alpha_peak.standing == "within"
    figure = figures.band_maps(closed)
    surface = next(trace for trace in figure.data if trace.type == "heatmap" and "Alpha" in trace.name)
    nose_y, axis = head_outline()[1][:, 1].max(), figure.layout.yaxis2.range
    assert peak_of(surface.x, surface.z)[1] < -0.55 and nose_y > 1 and axis[0] < axis[1]


@pytest.mark.parametrize("name", ["Fp1", "C3", "Cz", "P4", "T8"])
def test_a_map_peaks_at_its_electrode_and_invents_no_value(name):
    axis, grid = scalp_grid({site: float(site == name) for site in DEFAULT_CAP})
    assert peak_of(axis, grid) == pytest.approx(positions_2d([name])[0], abs=0.05)
    assert np.nanmin(grid) == 0 and 0.9 < np.nanmax(grid) <= 1 and np.isnan(grid[0, 0])


def test_odd_numbers_are_on_the_left_and_the_forehead_is_up():
    (c3_x, _), (_, fz_y) = positions_2d(["C3", "Fz"])
    assert c3_x < 0 < fz_y


@pytest.mark.slow
@pytest.mark.parametrize("cap", [CLINICAL_19, DEFAULT_CAP], ids=len)
def test_a_map_agrees_with_mnes(cap):
    x, y = positions_2d(cap).T
    correlation, error = against_mnes_map(
        dict(zip(cap, np.exp(-3 * ((x + 0.4) ** 2 + (y + 0.3) ** 2)) + 0.3 * y, strict=True))
    )
    assert correlation > 0.99 and error < 0.03


def test_a_few_electrodes_are_discs_with_no_surface_between_them():
    colours = scalp_map({"Fz": 1.0, "Cz": 2.0, "O1": np.nan}, unit="µV²").data[0]
    assert colours.type == "scatter" and colours.marker.color == (1, 2)
    assert covers_head(set(CLINICAL_19) - {"Pz"}) and not covers_head(MITIN_16.split())


def test_a_map_names_its_electrodes_and_its_sides():
    figure = scalp_maps({"a": dict.fromkeys(DEFAULT_CAP, 1.0)}, unit="µV²", highlight={"a": ["POz"]})
    sides = dict(zip(figure.data[-1].text, figure.data[-1].x, strict=True))
    assert set(sides) == {*CLINICAL_19, "POz", "L", "R"}
    assert sides["L"] < 0 < sides["R"]


def test_maps_name_electrodes_on_hover_and_share_a_scale_with_units():
    figure = scalp_maps(
        {"a": {"Fz": 1, "Cz": 2.5}, "b": {"Fz": -4, "Cz": 0}, "c": {}}, unit="µV²", diverging=True
    )
    scale = figure.layout.coloraxis
    assert (scale.cmin, scale.cmax, scale.colorbar.title.text) == (-4, 4, "µV²")
    assert scalp_map({"Fz": 1, "Cz": 2.5}, unit="µV²").data[-2].hovertext[1] == "<b>Cz</b>: 2.5 µV²"
    assert clickable_head(["Fz", "Cz"], ["Cz"]).data[-2].customdata == ("Fz", "Cz")


def test_traces_and_spectrum_draw_the_analysis(rest):
    found = analyse(rest)
    line = traces(found, [Derivation("O1"), Derivation("Cz")], start_s=2, length_s=4, spacing_uv=50).data[1]
    row = found.channels.index("Cz")
    assert line.x0 == 2 and np.allclose((-1 - line.y) * 50, found.traces_uv[row, 256:768], atol=0.01)
    curve = figures.spectrum(found, ["Cz"]).data[-1]
    assert curve.y[list(curve.x).index(10)] == found.psd_uv2_hz[row, 20]


def test_delta_relative_power_and_a_slow_alpha_peak_are_those_of_known_rhythms(rest):
    before = analyse(rest, ica=False)
    found = analyse(with_rhythm(with_rhythm(rest, "Cz", 2.5, 40), "O1", 7, 30), ica=False)
    added_uv2 = found.band_map("delta")["Cz"] - before.band_map("delta")["Cz"]
    assert added_uv2 == pytest.approx((40 * 18 / 19) ** 2 / 2, rel=0.15)
    np.testing.assert_allclose(sum(found.relative_power_percent.values()), 100)
    assert found.relative_map("delta")["Cz"] > 90
    assert sum(found.band_map(band, relative=True)["Cz"] for band in found.band_power_uv2) == pytest.approx(
        100
    )
    assert found.alpha_peak.hz == pytest.approx(7, abs=0.3) and "below the 7.9 to 11.7 Hz" in str(
        found.alpha_peak
    )


def test_raw_traces_keep_what_cleaning_takes_out_and_bipolar_rows_are_differences():
    recording = with_blinks(
        simulate_eeg(freezer=False, seed=1, channels=CLINICAL_19, duration_s=30, rate_hz=128, mains_hz=None)
    )
    data_uv = recording.data_uv.copy()
    data_uv[CLINICAL_19.index("T7"), 21 * 128 : 21 * 128 + 40] += 900
    found, rows = analyse(replace(recording, data_uv=data_uv)), longitudinal_bipolar(CLINICAL_19)
    assert len(rows) == 18 and [row.label for row in rows[:2]] == ["Fp1–F7", "F7–T7"]
    assert len(longitudinal_bipolar([name for name in CLINICAL_19 if name != "T7"])) == 16
    raw, cleaned = (derived_uv(found, [Derivation("Fp1", "F3")], 0, 20, raw)[0] for raw in (True, False))
    recorded = (data_uv[0] - data_uv[CLINICAL_19.index("F3")])[: len(raw)]
    assert np.corrcoef(raw, recorded)[0, 1] > 0.9 and np.ptp(raw) > 2 * np.ptp(cleaned)
    figure = traces(found, rows, 15, 10, panels=(RAW, CLEANED))
    shaded = [
        (shape.xref, shape.x0, shape.x1) for shape in figure.layout.shapes if shape.label.text == "rejected"
    ]
    assert shaded == [("x", 20, 22), ("x2", 20, 22)] and len(figure.data) == 36
