from .classification import cohort_calibration, freezer_odds
from .eeg import band_maps, spectrum
from .explain_model import dependence_curves, importance_and_beeswarm
from .explain_result import lime_rules, waterfall
from .gait import timeline
from .montage import importance_maps, montage_scores, score_against_count
from .multimodal import stacked_signals
from .printed_scalp import comparison_svg
from .scalp import scalp_map, scalp_maps
from .severity import score_scale
from .warning import replay_timeline

__all__ = [
    "band_maps",
    "cohort_calibration",
    "comparison_svg",
    "dependence_curves",
    "freezer_odds",
    "importance_and_beeswarm",
    "importance_maps",
    "lime_rules",
    "montage_scores",
    "replay_timeline",
    "scalp_map",
    "scalp_maps",
    "score_against_count",
    "score_scale",
    "spectrum",
    "stacked_signals",
    "timeline",
    "waterfall",
]
