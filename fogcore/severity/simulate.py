"""Simulated gait-lab visits, for demonstrations and tests. They say nothing about accuracy."""

import numpy as np

from fogcore.severity.features import NFOGQ_MAX
from fogcore.severity.gait_table import OFF, ON, GaitTable, GaitVisit
from fogcore.severity.read.derive import Key, derive

_CYCLES = 20
_LEFT_OF_IMPAIRMENT_WHEN_ON = 0.55


def simulate_visit(
    patient: str, nfogq: float, medication: str, *, height_m: float = 1.68, spread: float = 1.0, seed: int = 0
) -> GaitVisit:
    """Twenty cycles a side whose strides shorten, and grow uneven, with the score and when OFF.

    ``spread`` scales how far the person differs from the typical one with that score.
    """
    rng = np.random.default_rng(seed)
    impairment = (0.1 + 0.8 * nfogq / NFOGQ_MAX) * (_LEFT_OF_IMPAIRMENT_WHEN_ON if medication == ON else 1)
    own = np.exp(spread * rng.normal(size=5) * (0.1, 0.06, 0.1, 0.25, 0.25))
    stride_m, cycle_s = height_m * (0.76 - 0.42 * impairment) * own[0], 1.08 * own[1]
    double_share, unevenness = (0.2 + 0.12 * impairment) * own[2], (0.02 + 0.05 * impairment) * own[3]
    values: dict[Key, np.ndarray] = {}
    lean = (0.01 + 0.04 * impairment) * rng.uniform(0.5, 1.5)
    for side, sign in (("left", 1), ("right", -1)):
        noise = 1 + unevenness * rng.normal(size=(5, _CYCLES))
        cycles, strides = cycle_s * noise[0], stride_m * noise[1]
        swings = cycles * (1 - double_share) / 2 * (1 + sign * lean / 2) * noise[2]
        columns = {
            "stride_time": cycles,
            "stride_length": strides,
            "speed": strides / cycles,
            "step_length": strides / 2 * (1 + sign * lean) * noise[3],
            "step_width": 0.1 * own[4] * noise[4],
            "swing_time": swings,
            "stance_time": cycles - swings,
            "double_support_time": cycles * double_share * noise[3],
        }
        values |= {(role, side, "mean"): column for role, column in columns.items()}
    for event, share in (("rto", 0.25), ("rhs", 0.35), ("lto", 0.35)):
        values[f"{event}_phase", "", "sd"] = np.array([100 * share * unevenness * rng.uniform(0.8, 1.4)])
    return GaitVisit(patient, medication, derive(values)[0], height_m, nfogq=nfogq)


def simulate_cohort(n_patients: int = 24, *, states: tuple[str, ...] = (OFF, ON), seed: int = 0) -> GaitTable:
    """A labelled cohort in which every second patient freezes. It says nothing about accuracy.

    Args:
        n_patients: How many people.
        states: The medication state of each of a person's visits: "off", "on" or "unstated".
        seed: Fixes the people and their walking.
    """
    rng = np.random.default_rng(seed)
    visits = []
    for index in range(n_patients):
        nfogq = float(rng.integers(6, 28)) if index % 2 else 0.0
        height_m, own_seed = float(np.clip(rng.normal(1.68, 0.08), 1.45, 1.95)), int(rng.integers(2**31))
        visits += [
            simulate_visit(f"SIM{index + 1:02d}", nfogq, state, height_m=height_m, seed=own_seed)
            for state in states
        ]
    return GaitTable(tuple(visits), ("Simulated",), notes=("The cohort is simulated.",), simulated=True)
