"""The Explanations page, as a clinician uses it."""

import re


def charts(tab):
    return tab.main.get_by_test_id("stPlotlyChart")


def choose_result(tab, title):
    tab.main.get_by_text(title, exact=True).first.click()
    return tab.settle()


def test_from_the_empty_page_to_every_view(tab):
    tab.open("explanations")
    tab.sees("no result to explain")

    tab.click("demonstration patient")
    tab.sees("The probability of freezing is")
    tab.sees("this patient's own recording")
    tab.sees("LIME fits")

    moment = tab.page.get_by_label("Moment (s)", exact=True)
    before, headline = moment.input_value(), re.search("The probability of .*", tab.text)[0]
    tab.click_plot(charts(tab).first, 0.08, 40)
    tab.until(lambda: moment.input_value() != before)
    tab.sees("The probability of", without=[headline])

    tab.click("Along the recording", "tab")
    tab.sees("stacks upwards")
    tab.click_plot(charts(tab).nth(1), 0.75, 40)
    tab.until(lambda: float(moment.input_value()) > 150)

    choose_result(tab, "Classification").click("On the scalp", "tab")
    tab.sees("By channel")
    tab.until(charts(tab).first.locator(".heatmaplayer image, .contourlayer path").count)

    choose_result(tab, "Clinical facts").sees("longer disease (14 years)")

    # The freezer has reported a score, so no estimate of theirs is explained.
    tab.demonstration(freezer=False).go("Explanations")
    choose_result(tab, "Severity: freezer or not").press("Not being a freezer")
    tab.sees("The probability of not being a freezer is")

    choose_result(tab, "Severity")
    assert b"shap" in tab.download("Download every contribution")
    for view, words in (
        ("SHAP overall", "Average size"),
        ("Partial dependence", "PDP"),
        ("Interactions", "together"),
    ):
        tab.click(view, "tab").sees(words)

    own = tab.click("What if", "tab").metric("with these values")
    tab.sees(f"NFOG-Q is {own}")
    for _ in range(12):
        tab.main.get_by_role("slider").first.press("ArrowRight")
    tab.settle(1000).until(lambda: tab.metric("with these values") != own)
    tab.click("Back to the patient's own values").reads({"with these values": own})
