"""The montage lab's opening view, and a comparison saved, reopened, renamed and deleted."""

import pytest
from streamlit.testing.v1 import AppTest

from fogcore.eeg.comparison import MontageComparison
from fogcore.learning.model_files import kept_models
from tests.support.scripts import labelled


def _page():
    import streamlit as st

    from pages.parts import montage_lab_source, montage_lab_views

    st.session_state["shown"] = shown = montage_lab_source.choose()
    montage_lab_views.draw(shown)


@pytest.mark.slow
def test_it_opens_on_real_people_and_a_comparison_outlasts_the_session(data_dir):
    page = AppTest.from_function(_page, default_timeout=120).run()
    assert not page.exception and "not freezing" in page.markdown[0].value
    labelled(page.text_input, "Name").set_value("For the *paper*")
    labelled(page.button, "Save on this computer").click().run()

    page = AppTest.from_function(_page, default_timeout=120).run()
    (kept,) = kept_models(MontageComparison)
    assert page.session_state["shown"].comparison.card.name == "BiSAM"
    labelled(page.selectbox, "Comparison").set_value(kept.card.identity)
    labelled(page.text_input, "New name").set_value("Figure 2")
    labelled(page.button, "Rename").click().run()
    assert page.session_state["shown"].comparison.card.name == "Figure 2"
    assert labelled(page.button, "Delete").disabled
    labelled(page.checkbox, "Delete").check().run()
    labelled(page.button, "Delete").click().run()
    assert not page.exception and kept_models(MontageComparison) == []
