"""The Explanations page, as a clinician uses it."""

import re


def charts(tab):
    return tab.main.get_by_test_id("stPlotlyChart")


def click_plot(tab, number, x):
    chart = charts(tab).nth(number)
    chart.locator(".nsewdrag").first.hover(position={"x": x, "y": 40}, force=True)
    chart.locator(".hoverlayer > g").first.wait_for(state="attached")
    tab.page.mouse.down()
    tab.page.mouse.up()
    return tab.settle(1000)


def choose_result(tab, title):
    tab.main.get_by_text(title, exact=True).first.click()
    return tab.settle()


def test_from_the_empty_page_to_every_view(tab):
    tab.open("explanations")
    assert "no result to explain" in tab.text

    tab.click("demonstration patient")
    assert "The probability of freezing is" in tab.text
    assert "this patient's own recording" in tab.text
    assert "LIME fits" in tab.text

    moment = tab.page.get_by_label("Moment (s)", exact=True)
    before, headline = moment.input_value(), re.search("The probability of .*", tab.text)[0]
    click_plot(tab, 0, x=60)
    assert moment.input_value() != before
    assert headline not in tab.text

    tab.click("Along the recording", "tab")
    assert "stacks upwards" in tab.text
    click_plot(tab, 1, x=700)
    assert float(moment.input_value()) > 150

    choose_result(tab, "Classification").click("On the scalp", "tab")
    assert "By channel" in tab.text
    assert charts(tab).first.locator(".heatmaplayer image, .contourlayer path").count()

    choose_result(tab, "Severity: freezer or not").press("Not being a freezer")
    assert "The probability of not being a freezer is" in tab.text

    choose_result(tab, "Severity")
    assert b"shap" in tab.download("Download every contribution")
    for view, words in (("The model", "Average size"), ("One measure", "PDP"), ("Two measures", "together")):
        assert words in tab.click(view, "tab").text

    own = tab.click("What if", "tab").metric("with these values")
    assert f"NFOG-Q is {own}" in tab.text
    for _ in range(12):
        tab.main.get_by_role("slider").first.press("ArrowRight")
    assert tab.settle(1000).metric("with these values") != own
    assert tab.click("Back to the patient's own values").metric("with these values") == own
