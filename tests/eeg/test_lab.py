"""Montages compared, and the comparison saved, shipped and exported."""

import io
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import safetensors.numpy
from scipy import stats

from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.comparison import MontageComparison
from fogcore.eeg.design import Design
from fogcore.eeg.lab import compare_montages, group_differences, with_montage
from fogcore.eeg.models.bundled import FOUR_CENTRES_FIGURES
from fogcore.eeg.models.inputs import inputs_for
from fogcore.eeg.study import Study
from fogcore.learning.model_files import bundled_model, keep_model, kept_models, load_model, model_bytes
from fogcore.plots import montage as plots
from fogcore.plots.printed_scalp import comparison_svg
from tests.support.data import FORMATS
from tests.support.protocol import assert_result

CAVEAT = "PD against control, not freezing"


@pytest.fixture(scope="module")
def shipped():
    return bundled_model(FOUR_CENTRES_FIGURES, MontageComparison)


@pytest.mark.slow
def test_the_lab_finds_the_montages_that_hold_the_signal(make_cohort, no_search):
    lab = compare_montages(Study(make_cohort(60, effect=3)), Design("logistic"))
    lab = with_montage(lab, ["O2", "O1"])
    auroc = {name: scores["auroc"] for name, scores in lab.scores.items()}
    assert auroc["cz_cluster"].low > 0.8 and auroc["top1"].low > 0.8 and auroc["O1,O2"].low < 0.5
    assert lab.results["top1"].chosen == {"Cz": 1} and lab.label("cz_cluster") == "Cz cluster (2 of 5)"
    assert "mitin4" not in lab.results and [lab.n_channels(name) for name in lab.curve] == [1, 2, 4, 8]
    assert lab.table().set_index("montage").loc["O1 O2", "auroc_minus_all_high"] < 0
    sheet, printed = lab.score_sheet(), assert_result(lab, demonstration=False)
    assert sheet["auroc"] == auroc["all"] and sheet.score("auroc", "O1,O2") == auroc["O1,O2"]
    assert sheet.score("auroc", protocol="baseline") == lab.baseline.auroc
    assert sheet.score("auroc_minus_all", "O1,O2").high < 0 and printed["montages"]["top1"]["n_channels"] == 1
    beta = np.log(lab.cohort.power[:, lab.cohort.channels.index("Cz"), 2])
    g = stats.ttest_ind(beta[1::2], beta[::2]).statistic * np.sqrt(2 / 30) * (1 - 3 / 231)
    assert group_differences(lab.cohort)["beta"]["Cz"] == pytest.approx(g)

    figures = lab.comparison.montages
    assert figures["cz_cluster"].leads["O1,O2"].low > 0 and lab.comparison.difference_p["beta"]["Cz"] < 0.01
    assert figures["all"].channels_beyond_chance == ["Cz"] and figures["O1,O2"].channels_beyond_chance == []
    drawn = plots.importance_maps(lab)
    opacity = {trace.name.partition(":")[0]: trace.opacity for trace in drawn.data if trace.opacity}
    assert opacity["All channels"] == 1 and opacity["O1 O2"] < 0.3
    assert any("nothing beyond chance" in note.text for note in drawn.layout.annotations)


def test_the_same_channels_are_the_same_input_however_they_are_named(make_cohort):
    channels = CLINICAL_19[::-1]
    cohort = make_cohort(6, channels=channels, covariance=np.zeros((6, 4, 19, 19)))
    study = Study(cohort)
    whole = inputs_for(Design(), cohort)
    for montage in ("clinical19", ",".join(sorted(channels)), "top19", "top32"):
        assert study.inputs(Design(montage=montage), study.everyone) == whole
    assert inputs_for(Design(montage="Fz,O1"), cohort) == inputs_for(
        Design(montage="top2"), cohort, ("O1", "Fz")
    )


def test_the_shipped_comparison_is_real_and_holds_no_row_and_no_model(shipped):
    assert_result(shipped, demonstration=False)
    assert shipped.people == {"control": 85, "PD": 84} and sum(shipped.centres.values()) == 169
    assert [each.label for each in shipped.models] == ["BiSAM", "Logistic baseline", "BiSAM as published"]
    with zipfile.ZipFile(io.BytesIO(model_bytes(shipped))) as archive:
        assert safetensors.numpy.load(archive.read("arrays.safetensors")) == {}
        assert b"c_hc1" not in archive.read("contents.json")


@pytest.mark.slow
def test_every_figure_and_export_says_that_it_is_not_freezing_and_gives_credit(shipped):
    shipped = replace(shipped, montages={name: shipped.montages[name] for name in ("all", "top4")})
    names = "importance_maps montage_scores paired_leads score_against_count stability_maps difference_maps"
    texts = [
        " ".join(note.text for note in getattr(plots, name)(shipped).layout.annotations).replace("<br>", " ")
        for name in (*names.split(), "attention_map", "attention_bars")
    ]
    texts += [table.to_csv() for table in (shipped.whole_table(), shipped.channel_table())]
    svg = ElementTree.fromstring(comparison_svg(shipped.named("<b>$x^$ & co")))
    texts += [shipped.text(), str(shipped.to_json()), " ".join(" ".join(svg.itertext()).split())]
    assert all(CAVEAT in text and "Biomedical Data Analysis Laboratory" in text for text in texts)
    assert "<b>$x^$ & co" in texts[-1] and {"L", "R", "O1", "Cz"} <= set(texts[-1].split())


def test_saving_under_a_name_replaces_only_that_name(shipped, data_dir):
    for name in ("First", "Second", "First"):
        keep_model(replace(shipped, notes=(name,)).named(name))
    assert sorted(each.card.name for each in kept_models(MontageComparison)) == ["First", "Second"]


def test_a_comparison_of_the_first_format_gives_its_recorded_figures():
    comparison = load_model(FORMATS / "montage-comparison-v1.fogmodel", MontageComparison)
    assert comparison.card.name == "A planted rhythm" and list(comparison.centres) == ["north", "south"]
    assert comparison.montages["all"].channels_beyond_chance == ["Cz"]
    assert comparison.readable_table()["AUROC"][0] == "1.00 (0.70 to 1.00)"
