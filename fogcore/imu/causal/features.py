"""What the causal model reads every 0.5 s: the last 5 s, and how they differ from the minute before.

Nothing depends on how the sensor is turned, on a later sample, or on anything faster than 10 Hz. Up is taken
from gravity, and forward from the horizontal motion that keeps time with the vertical bounce. Stored
networks read these columns, so their order and meaning never change.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fogcore.imu.personal.windows import HOP_S, WINDOW_S, WindowStream
from fogcore.imu.recording import Recording

RATE_HZ = 40
_LENGTH = round(WINDOW_S * RATE_HZ)
_SLOT = round(HOP_S * RATE_HZ)
# Added to every power, so that features do not tell one quiet sensor from another.
_FLOOR_G2 = 0.002**2
# Angular velocity in this unit is about as large as a leg's acceleration in g, and shares its floor.
DPS_PER_UNIT = 200.0
_USUAL_S = 40.0
_LATELY_S = (3.0, 12.0)

# A span's length and how long ago it ended, in seconds, with the edges of its bands in Hz.
_SPANS = {
    (4.0, 0.0): (0.3, 0.8, 1.4, 2.2, 3.0, 4.0, 5.5, 8.0),
    (2.0, 0.0): (0.3, 1.25, 2.25, 3.25, 5.25, 8.25),
    (1.0, 0.0): (0.5, 2.5, 4.5, 8.5),
    (0.5, 0.0): (1.0, 3.0, 9.0),
    (1.0, 1.0): (0.5, 2.5, 8.5),
    (2.0, 2.0): (0.3, 1.25, 3.25, 8.25),
}
_BANDS = [(span, band) for span, edges in _SPANS.items() for band in pairwise(edges)]
_SLOTS_AGO = (2.5, 2.0, 1.5, 1.0, 0.5, 0.0)
_LAGS = {"step": slice(14, 30), "stride": slice(30, 81)}
_SHARE_BANDS_HZ = ((0.3, 1.25), (1.25, 3.25), (3.25, 8.25))


@dataclass(frozen=True)
class CausalColumn:
    """A feature in words: what it measures, of which motion, and the detail that sets it apart."""

    measure: str
    motion: str
    detail: str

    @property
    def key(self) -> str:
        """Such as ``trembling_vertical_4_5.5_hz_last_4_s``."""
        words = f"{self.measure} {self.motion} {self.detail}".lower()
        return "_".join(words.replace(",", "").replace("-", " ").split())


def _when(length_s: float, ago_s: float) -> str:
    return f"{ago_s + length_s:g} to {ago_s:g} s ago" if ago_s else f"last {length_s:g} s"


def _level_columns(motion: str) -> list[CausalColumn]:
    bands = [
        CausalColumn(
            "Trembling" if high > 3.25 else "Stepping", motion, f"{low:g}-{high:g} Hz, {_when(*span)}"
        )
        for span, (low, high) in _BANDS
    ]
    return [*bands, *(CausalColumn("Movement", motion, _when(HOP_S, ago_s)) for ago_s in _SLOTS_AGO)]


def _rhythm_columns(motion: str) -> list[CausalColumn]:
    return [
        *(CausalColumn("Regularity", motion, f"from {lag} to {lag}") for lag in _LAGS),
        *(CausalColumn("Pace", motion, _when(length_s, 0)) for length_s in (4, 2)),
    ]


def _varied(columns: list[CausalColumn], how: str) -> list[CausalColumn]:
    return [CausalColumn(each.measure, each.motion, f"{each.detail}, {how}") for each in columns]


def _lately(columns: list[CausalColumn]) -> list[CausalColumn]:
    return [each for span_s in _LATELY_S for each in _varied(columns, f"mean of {span_s:g} s")]


def _present_columns(motion: str) -> list[CausalColumn]:
    return [*_level_columns(motion), *_rhythm_columns(motion)]


# Of each motion's columns, the last 2 s and 1 s and the rhythm are also read against the patient's walking.
# Some of those, and of the posture's, are followed over the last seconds too.
_N_PRESENT = len(_present_columns(""))
_COMPARED = np.r_[7:15, _N_PRESENT - 4 : _N_PRESENT]
_FOLLOWED, _POSTURE_FOLLOWED = [0, 1, 2, 3, 4, 8, 9, 11], [0, 3, 6, 9, 10, 11]


def _motion_columns(motion: str) -> list[CausalColumn]:
    present = _present_columns(motion)
    compared = [present[index] for index in _COMPARED]
    return [*present, *_varied(compared, "against walking"), *_lately([compared[at] for at in _FOLLOWED])]


_POSTURE_COLUMNS = [
    CausalColumn("Jolts", "vertical", "skew"),
    CausalColumn("Jolts", "vertical", "spikiness"),
    *(CausalColumn("Tilting", "posture", f"over {over_s:g} s") for over_s in (1, 2, 4)),
    *(
        CausalColumn("Lean", "posture", way)
        for way in ("any way", "forward", "sideways", "forward, over 2 s")
    ),
    *(CausalColumn("Forward share", "horizontal", f"{low:g}-{high:g} Hz") for low, high in _SHARE_BANDS_HZ),
    CausalColumn("Time walked", "posture", "last minute"),
]
ACCELEROMETER_COLUMNS = (
    *_motion_columns("vertical"),
    *_motion_columns("horizontal"),
    *_POSTURE_COLUMNS,
    *_lately([_POSTURE_COLUMNS[at] for at in _POSTURE_FOLLOWED]),
)
COLUMNS = (*ACCELEROMETER_COLUMNS, *_motion_columns("rotation"))

_LAST_4_S = np.flatnonzero([each.detail.endswith("Hz, last 4 s") for each in ACCELEROMETER_COLUMNS])


def reads_gyroscope(sensor: Recording) -> bool:
    """Whether a sensor's rotation is read. Only one public set has it at the back, too few to learn from."""
    return sensor.site == "shank" and sensor.gyr_dps is not None and not sensor.reading.gyroscope_doubted


def movement_g(features: np.ndarray) -> np.ndarray:
    """The root mean square of the acceleration at 0.3 to 8 Hz in the last 4 s, for rows of features."""
    power_g2 = (10.0 ** features[:, _LAST_4_S].astype(float) - _FLOOR_G2).sum(axis=1)
    return np.sqrt(np.maximum(power_g2, 0))


def trembling_ratio(features: np.ndarray) -> np.ndarray:
    """Vertical power at 3 to 8 Hz over that at 0.3 to 3 Hz, in the last 4 s."""
    powers = 10.0 ** features[:, :7].astype(float)
    return powers[:, 4:].sum(axis=1) / powers[:, :4].sum(axis=1)


def _fourier() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A window's product with the first is each span's cosine and sine terms; then their span and Hz."""
    waves, spans, frequencies = [], [], []
    for number, ((length_s, ago_s), edges) in enumerate(_SPANS.items()):
        n, stop = round(length_s * RATE_HZ), _LENGTH - round(ago_s * RATE_HZ)
        # The taper rises slowly and falls fast, so that the latest samples count.
        taper = np.sin(np.pi * ((np.arange(n) + 0.5) / n) ** 2)
        hz = np.arange(1, round(edges[-1] * length_s) + 1) / length_s
        wave = taper[:, None] * np.exp(2j * np.pi * np.arange(n)[:, None] / RATE_HZ * hz)
        wave -= taper[:, None] * wave.sum(axis=0) / taper.sum()
        waves.append(np.pad(wave * np.sqrt(2 / n / (taper @ taper)), ((stop - n, _LENGTH - stop), (0, 0))))
        spans += [number] * len(hz)
        frequencies += hz.tolist()
    joined = np.hstack(waves)
    return np.hstack([joined.real, joined.imag]), np.array(spans), np.array(frequencies)


_WAVES, _SPAN_OF, _HZ = _fourier()
_N_TERMS = len(_HZ)


def _band(span: int, low_hz: float, high_hz: float) -> np.ndarray:
    return ((span == _SPAN_OF) & (low_hz <= _HZ) & (high_hz > _HZ)).astype(float)


_LONG, _SHORT = _band(0, 0.3, 8.1), _band(1, 0.3, 8.1)
_IN_BANDS = np.column_stack([_band(list(_SPANS).index(span), *band) for span, band in _BANDS])
_SUMS = np.column_stack([_LONG, _SHORT, _LONG * np.log10(_HZ), _SHORT * np.log10(_HZ)])
_COSINES = _LONG[:, None] * np.cos(2 * np.pi * np.outer(_HZ, np.arange(_LAGS["stride"].stop)) / RATE_HZ)
_STEPPING, _BOUNCE = _band(0, 0.5, 3.0), _band(0, 0.9, 3.5)
_SHARE_BANDS = np.column_stack([_band(1, *band) for band in _SHARE_BANDS_HZ])


class CausalStream(WindowStream):
    """Describe arriving samples by `COLUMNS`, or without a gyroscope by `ACCELEROMETER_COLUMNS`."""

    _ORDER, _TOP_HZ = 4, 10.0

    def __init__(self, rate_hz: float, gyroscope: bool) -> None:
        super().__init__(rate_hz, gyroscope)
        self._n_features = len(COLUMNS if gyroscope else ACCELEROMETER_COLUMNS)
        at = np.maximum(self._length - 1 - np.arange(_LENGTH)[::-1] * self._rate_hz / RATE_HZ, 0)
        self._before = np.minimum(at.astype(int), self._length - 2)
        self._beyond = at - self._before
        self._usual, self._lately = _Memory(_USUAL_S), [_Memory(span_s) for span_s in _LATELY_S]

    def _describe(self, windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        before = windows.take(self._before, axis=2)
        windows = before + self._beyond * (windows.take(self._before + 1, axis=2) - before)
        acc_g, size_g, n = windows[:, :3], windows[:, 3], len(windows)
        seconds = acc_g.reshape(n, 3, -1, RATE_HZ).mean(axis=3)
        steady_g, gravity_g = seconds.mean(axis=2), seconds[:, :, -2:].mean(axis=2)
        up = _unit(gravity_g)
        terms, motion_g = _terms(acc_g), acc_g[:, :, -len(_SLOTS_AGO) * _SLOT :] - gravity_g[:, :, None]
        rising, vertical_g = _along(up, terms), _along(up, motion_g)
        powers = [_power(rising), _power(terms).sum(axis=1)]
        squares = [vertical_g**2, (motion_g**2).sum(axis=1)]
        stepping_g2 = powers[1] @ _STEPPING
        for each in (powers, squares):
            each[1] = np.maximum(each[1] - each[0], 0)
        if windows.shape[1] > 4:
            rotation = windows[:, 4:7] / DPS_PER_UNIT
            powers.append(_power(_terms(rotation)).sum(axis=1))
            squares.append((rotation[:, :, -motion_g.shape[2] :] ** 2).sum(axis=1))
        present = _present(np.stack(powers, axis=1), np.stack(squares, axis=1))

        # A moment counts as walking by how vigorous and how regular it is.
        regularity = np.clip(present[:, :2, -4:-2].max(axis=(1, 2)), 0.05, 1)
        walking = (regularity * stepping_g2 / (stepping_g2 + 0.3**2)) ** 2 + 1e-7
        cosines, sines = terms[:, :, :_N_TERMS], terms[:, :, _N_TERMS:]
        lagging = (sines * rising[:, None, :_N_TERMS] - cosines * rising[:, None, _N_TERMS:]) @ _BOUNCE
        compared = present[:, :, _COMPARED]
        remembered = np.hstack([up, lagging / (stepping_g2[:, None] + 0.1**2), compared.reshape(n, -1)])
        usual, walked = self._usual(remembered, walking)
        posture = _posture(seconds, terms, vertical_g, up, _unit(usual[:, :3]), usual[:, 3:6])
        followed = np.hstack([posture[:, _POSTURE_FOLLOWED], compared[:, :, _FOLLOWED].reshape(n, -1)])
        lately = np.stack([memory(followed, np.ones(n))[0] for memory in self._lately], axis=1)
        of_posture, of_motions = np.split(lately, [len(_POSTURE_FOLLOWED)], axis=2)
        of_motions = of_motions.reshape(n, len(_LATELY_S), -1, len(_FOLLOWED)).swapaxes(1, 2)
        against = compared - usual[:, 6:].reshape(compared.shape)
        motions = np.concatenate([present, against, of_motions.reshape(n, len(powers), -1)], axis=2)
        ordered = [motions[:, :2], posture, np.log10(walked + 1e-4), of_posture, motions[:, 2:]]
        parts = [each.reshape(n, each.size // n) for each in ordered]
        levels_g = [_size(steady_g), np.sort(size_g, axis=1)[:, _LENGTH // 2], size_g.std(axis=1)]
        # Single precision also drops the last digits, in which sums over different batches differ.
        return np.hstack(parts).astype(np.float32), np.column_stack(levels_g).astype(np.float32)


class _Memory:
    """A weighted mean of the rows so far, which forgets over ``span_s``."""

    def __init__(self, span_s: float) -> None:
        self._kept = np.exp(-HOP_S / span_s)
        self._sums: np.ndarray | float = 0.0

    def __call__(self, rows: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean up to and with each row, and the (n, 1) weight behind it."""
        sums = (1 - self._kept) * weights[:, None] * np.column_stack([rows, np.ones(len(rows))])
        for row in sums:
            row += self._kept * self._sums
            self._sums = row
        return sums[:, :-1] / sums[:, -1:], sums[:, -1:]


def _present(power: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Each motion's levels and rhythm, from its (n, motions, terms) powers and its latest squared samples."""
    slots = squares.reshape(*squares.shape[:2], -1, _SLOT).mean(axis=3)
    sums = power @ _SUMS
    total = sums[:, :, :2] + 4 * _FLOOR_G2
    correlation = power @ _COSINES / total[:, :, :1]
    regularity = [correlation[:, :, lags].max(axis=2, keepdims=True) for lags in _LAGS.values()]
    levels = np.log10(np.concatenate([power @ _IN_BANDS, slots], axis=2) + _FLOOR_G2)
    return np.concatenate([levels, *regularity, sums[:, :, 2:] / total], axis=2)


def _posture(
    seconds: np.ndarray,
    terms: np.ndarray,
    vertical_g: np.ndarray,
    up: np.ndarray,
    usual_up: np.ndarray,
    forward: np.ndarray,
) -> np.ndarray:
    """Jolts, tilting, leaning away from the posture held in walking, and forward against sideways motion."""
    forward = forward - up * (forward * up).sum(axis=1, keepdims=True)
    # Without a clear direction this shrinks to zero, so that rounding errors cannot choose one.
    forward /= _size(forward)[:, None] + 1e-3
    sideways = up[:, [1, 2, 0]] * forward[:, [2, 0, 1]] - up[:, [2, 0, 1]] * forward[:, [1, 2, 0]]
    latest_g = vertical_g[:, -2 * RATE_HZ :]
    squared = latest_g * latest_g
    variance = squared.mean(axis=1) + 10 * _FLOOR_G2
    ups = _unit(seconds)
    moved, lean = ups[:, :, -1:] - ups[:, :, [-2, -3, -5]], ups[:, :, -1] - usual_up
    ahead, aside = (
        np.log10(_power(_along(way, terms)) @ _SHARE_BANDS + _FLOOR_G2) for way in (forward, sideways)
    )
    return np.column_stack(
        [
            np.arcsinh((squared * latest_g).mean(axis=1) / variance**1.5),
            np.log10(1 + (squared * squared).mean(axis=1) / variance**2),
            np.log10(np.degrees(_size(moved)) + 0.5),
            np.log10(np.degrees(_size(lean)) + 1),
            np.arcsinh(20 * (lean * forward).sum(axis=1)),
            np.arcsinh(20 * np.abs((lean * sideways).sum(axis=1))),
            np.arcsinh(20 * (moved[:, :, 1] * forward).sum(axis=1)),
            ahead - aside,
        ]
    )


def _terms(axes: np.ndarray) -> np.ndarray:
    return (axes.reshape(-1, _LENGTH) @ _WAVES).reshape(len(axes), 3, -1)


def _power(terms: np.ndarray) -> np.ndarray:
    return terms[..., :_N_TERMS] ** 2 + terms[..., _N_TERMS:] ** 2


def _along(direction: np.ndarray, axes: np.ndarray) -> np.ndarray:
    return np.einsum("na,nak->nk", direction, axes)


def _size(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt((vectors * vectors).sum(axis=1))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(_size(vectors), 1e-9)[:, None]
