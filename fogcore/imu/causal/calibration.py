"""Probabilities and thresholds, set on what the networks say of data sets that they never saw."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.imu.causal.classifier import CausalClassifier, at_rest, probabilities_of
from fogcore.imu.causal.examples import CausalExample
from fogcore.imu.causal.network import FROZEN, CausalNetwork
from fogcore.imu.personal.labels import FOG, labelled_freezes
from fogcore.imu.personal.trade_off import Track
from fogcore.imu.recording import UNLABELLED
from fogcore.learning.metrics import f1
from fogcore.signal.episodes import Episode

_SPACING_S = 60.0
_SHIFTS = np.arange(-15, 31) / 10


@dataclass(frozen=True, eq=False)
class Tested:
    """What a network says of one patient's trials from one site, end to end.

    Attributes:
        data_set, patient, site: Whose they are.
        log_odds, at_rest, states, until_s: A row for each decision.
        track: The decisions' times. Only trials that are labelled per sample count as labelled in it.
    """

    data_set: str
    patient: str
    site: str
    log_odds: np.ndarray
    at_rest: np.ndarray
    states: np.ndarray
    until_s: np.ndarray
    track: Track

    def probabilities(self, offset: np.ndarray) -> np.ndarray:
        """The three probabilities with the log-odds shifted by ``offset``."""
        return probabilities_of(self.log_odds + offset, self.at_rest)


def put_to(network: CausalNetwork, examples: Iterable[CausalExample]) -> list[Tested]:
    """Put ``examples`` through the ``network``."""
    groups = defaultdict(list)
    for each in examples:
        groups[each.trial.data_set, each.trial.patient, each.sensor.site].append(each)
    return [_tested(network, own) for own in groups.values()]


def _tested(network: CausalNetwork, own: Sequence[CausalExample]) -> Tested:
    starts_s = np.cumsum([0, *(round(each.sensor.duration_s + _SPACING_S) for each in own[:-1])])
    parts, freezes = [], []
    for each, start_s in zip(own, starts_s.tolist(), strict=True):
        rows, exact = each.rows, each.trial.labels_per_sample
        log_odds = network.log_odds(network.inputs(rows.features, each.sensor.site))
        timing = rows.time_s + start_s, (rows.states != UNLABELLED) & exact, rows.moving
        parts.append((log_odds, at_rest(rows.features), rows.states, rows.until_s, *timing))
        freezes += [Episode(e.start_s + start_s, e.end_s + start_s) for e in labelled_freezes(each.sensor)]
    log_odds, still, states, until_s, time_s, labelled, moving = map(np.concatenate, zip(*parts, strict=True))
    trial, track = own[0].trial, Track(time_s, labelled, moving, freezes)
    return Tested(trial.data_set, trial.patient, own[0].sensor.site, log_odds, still, states, until_s, track)


def calibrated(network: CausalNetwork, left_out: Sequence[Tested]) -> dict[str, CausalClassifier]:
    """A classifier for each site, set by the median data set of ``left_out``.

    The log-odds of freezing are shifted so that a probability of 0.5 gives that set its best F1.
    """
    groups = defaultdict(list)
    for each in left_out:
        groups[each.data_set, each.site].append(each)
    offset = np.array([np.median([_best_shift(patients) for patients in groups.values()]), 0.0])
    rates = defaultdict(list)
    for (_, site), patients in groups.items():
        if hours := sum(each.track.hours for each in patients):
            rates[site].append(
                sum(each.track.false_counts(each.probabilities(offset)) for each in patients) / hours
            )
    return {
        site: CausalClassifier(network, site, offset, np.median(each, axis=0)) for site, each in rates.items()
    }


def _best_shift(patients: Sequence[Tested]) -> float:
    states = np.concatenate([each.states for each in patients])
    log_odds = np.concatenate([np.where(e.at_rest, -np.inf, e.log_odds[:, FROZEN]) for e in patients])
    known = states != UNLABELLED
    scores = [f1(states[known] == FOG, log_odds[known] + shift >= 0) for shift in _SHIFTS]
    return float(_SHIFTS[np.nan_to_num(scores).argmax()])
