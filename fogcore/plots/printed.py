"""The timeline and scalp maps as SVG for paper. Plotly itself needs a browser to draw a still picture."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.features import SHOWN_BANDS
from fogcore.imu import display
from fogcore.imu.result import GaitReview
from fogcore.plots.gait import acceleration_top_g
from fogcore.plots.head import colour_limits
from fogcore.plots.printed_scalp import draw_map
from fogcore.plots.style import NEUTRAL, SEQUENTIAL, STATE_COLOURS, STATE_NAMES
from fogcore.plots.svg import svg_of
from fogcore.signal.episodes import Episode, without

_WIDTH_IN = 9.0
_UNITS = ((3600, "Hours"), (60, "Minutes"), (1, "Seconds"))


def timeline_svg(review: GaitReview, whole: Episode) -> str:
    """Acceleration over its gait states, and the probability of freezing, over the stretch ``whole``."""
    recording, detection = review.recording, review.detection
    unit_s, unit = next((s, name) for s, name in _UNITS if whole.duration_s > 2 * s or s == 1)
    figure = Figure(figsize=(_WIDTH_IN, 2.9), layout="constrained")
    signal, probability = figure.subplots(2, sharex=True, height_ratios=(3, 2))

    frozen = display.visible(review.episodes, whole)
    # Rest stays white, so that the three are told apart in grey.
    walking = display.background_states(detection, whole)["walking"]
    _shade(signal, without(walking, frozen), unit_s, "walking", opacity=0.3)
    _shade(signal, frozen, unit_s, "fog", opacity=0.7)
    time_s, magnitude_g = display.magnitude_trace(recording, whole)
    signal.plot(time_s / unit_s, magnitude_g, color="#39444F", linewidth=0.35)
    signal.set(ylabel="Acceleration\n(g)", ylim=(0, acceleration_top_g(magnitude_g)))
    signal.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 0.96), frameon=False)

    time_s, p_fog = display.frame_trace(detection, detection.p_fog, whole)
    probability.plot(time_s / unit_s, p_fog, color=STATE_COLOURS["fog"], linewidth=0.9)
    probability.axhline(detection.threshold, color=NEUTRAL, linewidth=0.7, linestyle="--")
    probability.set(ylabel="Probability\nof freezing", ylim=(-0.04, 1.04), yticks=(0, 0.5, 1))
    probability.set(
        xlabel=f"{unit} from the start of the recording", xlim=(whole.start_s / unit_s, whole.end_s / unit_s)
    )
    for axes in (signal, probability):
        axes.spines[["top", "right"]].set_visible(False)
    figure.align_ylabels()
    return svg_of(figure)


def scalp_maps_svg(analysis: EegAnalysis, only: str | None = None) -> str:
    """Power in each band, on its own scale; or a small map of ``only`` one band."""
    bands = {only: SHOWN_BANDS[only]} if only else SHOWN_BANDS
    figure = Figure(figsize=(2.7, 1.85) if only else (_WIDTH_IN, 2.5), layout="constrained")
    places = figure.subplots(1, len(bands), squeeze=False)[0]
    for axes, (band, (low, high)) in zip(places, bands.items(), strict=True):
        power = analysis.band_map(band)
        scale = ScalarMappable(Normalize(*colour_limits(list(power.values()), False)), SEQUENTIAL.lower())
        draw_map(axes, power, scale)
        axes.set_title(f"{band.title()}, {low:g}–{high:g} Hz", size=11)
        side = "right" if only else "bottom"
        figure.colorbar(scale, ax=axes, location=side, label="µV²", shrink=0.75, pad=0.02)
    return svg_of(figure)


def _shade(axes: Axes, spans: Sequence[Episode], unit_s: float, state: str, opacity: float) -> None:
    # An outline keeps the shortest freeze visible in a day's recording.
    axes.broken_barh(
        [(span.start_s / unit_s, span.duration_s / unit_s) for span in spans],
        (0, 1),
        transform=axes.get_xaxis_transform(),
        color=STATE_COLOURS[state],
        alpha=opacity,
        linewidth=0.4 if state == "fog" else 0,
        label=STATE_NAMES[state],
    )
