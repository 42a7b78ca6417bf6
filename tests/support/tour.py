"""A presenter's walk through the tour."""

from itertools import pairwise

from pages.shared.tour import STEPS

# What a step must show beside its message.
SHOWS = {
    1: "OFF/turns_dual_task_shank.csv",
    2: "Freezing is possible, but not confirmed",
    5: "so this is more than chance",
    10: "montage",
    13: "The probability of freezing is",
}


def at(tab, number):
    stamp = ["Demonstration"] * (STEPS[number - 1].page != "montage_lab")
    tab.sees(f"{number} of {len(STEPS)}", STEPS[number - 1].message, SHOWS.get(number, ""), *stamp).settle()
    assert not tab.page.get_by_test_id("stFileUploader").count()
    return tab


def walk(tab):
    """Forwards with a clicker and the arrows, then quickly back."""
    guesses, frozen = [], []
    for number, step in enumerate(STEPS, 1):
        at(tab, number)
        if step.page == "classification":
            guesses.append(int(tab.metric("Probability of being").rstrip("%")))
        elif step.page == "multimodal":
            frozen.append(tab.metric("Time frozen"))
        elif step.page == "letter":
            tab.until(tab.page.locator(".st-key-letter-page img").is_visible)
        elif step.does == "play":
            tab.until(tab.page.get_by_role("button", name="Pause").is_visible)
        tab.page.keyboard.press("PageDown" if number % 2 else "ArrowRight")
    assert len(guesses) == 3 and min(abs(a - b) for a, b in pairwise(guesses)) >= 10
    assert len(set(frozen)) == 2
    for _ in range(len(STEPS) - 3):
        tab.page.keyboard.press("PageUp")
    at(tab, 3).page.keyboard.press("ArrowLeft")
    at(tab, 2)
