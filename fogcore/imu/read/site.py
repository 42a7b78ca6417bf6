"""Where on the body a sensor was worn."""

from collections.abc import Sequence

import numpy as np

from fogcore.errors import NeedsInput
from fogcore.imu.physics import windows_of
from fogcore.imu.read.places import place_in, place_in_file_name
from fogcore.imu.read.samples import Log, Request, Samples, Sensor
from fogcore.imu.recording import MOST_SENSORS, SITE_GUESSED, SITE_NAMES, SITES, Reading, Site
from fogcore.tables.names import normalise

_WINDOW_S = 4.0
_MOVING_G = 0.05


def by_preference(sensors: Sequence[Sensor], request: Request) -> list[Sensor]:
    """The sensors that suit the request, best first: at its site, or else the shank before the back."""
    names = [sensor.name for sensor in sensors]
    if request.sensor is not None:
        chosen = [sensor for sensor in sensors if normalise(sensor.name) == normalise(request.sensor)]
        if not chosen:
            cause = f"The file has no sensor named '{request.sensor}'."
            raise NeedsInput(cause, f"Choose one of: {', '.join(names[:20])}.", "sensor", names)
        return chosen
    wanted = [request.site, None] if request.site else [*SITES, None]
    suitable = [sensor for place in wanted for sensor in sensors if sensor.place == place]
    if suitable or len({sensor.place for sensor in sensors}) == 1:
        # Where a file has both, "trunk" is the higher of the two.
        return sorted(
            suitable or sensors, key=lambda s: (s.place != (suitable or sensors)[0].place, "trunk" in s.name)
        )
    raise NeedsInput(
        f"None of the file's sensors ({', '.join(names[:20])}) is on the "
        f"{SITE_NAMES[request.site] if request.site else 'shank or lower back'}.",
        "Choose another site, or name the sensor to use.",
        "sensor",
        names,
    )


def worn_with(first: Reading, site: str | None) -> list[str]:
    """The file's further sensors whose names put them on a shank or the lower back, or at ``site``."""
    places = {name: place_in(name) for name in first.sensors}
    # Beside another sensor on the back, "trunk" is the chest.
    if any(place == "back" and "trunk" not in name.lower() for name, place in places.items()):
        places = {name: place for name, place in places.items() if "trunk" not in name.lower()}
    wanted = [site] if site else SITES
    names = [name for each in wanted for name, place in places.items() if place == each]
    return [name for name in names if name != first.sensor][: MOST_SENSORS - 1]


def site_from_motion(acc_g: np.ndarray, valid: np.ndarray, rate_hz: float) -> Site | None:
    """Which site the movement resembles, or ``None`` when the wearer hardly moves.

    In its liveliest stretches a shank moves harder than a back, more in jolts, and more horizontally.
    The weights were set by eye on the public recordings; ``benchmarks.accuracy.sensor_site`` scores them.
    """
    windows = windows_of(acc_g, valid, int(_WINDOW_S * rate_hz))
    gravity = windows.mean(axis=1, keepdims=True)
    energy = ((windows - gravity) ** 2).sum(axis=2)
    size_g = np.sqrt(energy.mean(axis=1))
    lively = (size_g >= max(_MOVING_G, np.quantile(size_g, 0.7))) & gravity.any(axis=(1, 2))
    if not lively.any():
        return None
    windows, gravity, energy, size_g = windows[lively], gravity[lively], energy[lively], size_g[lively]
    vertical = (windows * gravity).sum(axis=2) / np.linalg.norm(gravity, axis=2)
    vertical_share = np.median(vertical.var(axis=1) / size_g**2)
    jolting = np.median((energy**2).mean(axis=1) / size_g**4)
    score = np.log(np.median(size_g) / 0.4) + np.log(jolting / 5) - 2.5 * (vertical_share - 0.3)
    return "shank" if score > 0 else "back"


def _stated_place(samples: Samples, file_name: str) -> tuple[str | None, str]:
    candidates = (
        (samples.sensor.place, "the sensor's name"),
        (samples.header_place, "the file's header"),
        (samples.layout.site, f"the layout of the {samples.layout.name}"),
        (place_in_file_name(file_name), "the file's name"),
    )
    return next(((place, basis) for place, basis in candidates if place), (None, ""))


def decide_site(samples: Samples, request: Request, file_name: str, resembles: Site | None, log: Log) -> Site:
    """The user's site, else the file's, else the one that the movement ``resembles``, with a warning."""
    place, basis = _stated_place(samples, file_name)
    if request.site:
        if place and place != request.site:
            log.warn(
                f"The sensor is analysed as worn on the {SITE_NAMES[request.site]}, as you chose, "
                f"but {basis} puts it on the {SITE_NAMES.get(place, place)}."
            )
        place, basis = request.site, "your setting"
    elif place in SITES:
        log.notes.append(f"Sensor site: {SITE_NAMES[place]}, from {basis}.")
    elif place:
        raise NeedsInput(
            f"By {basis} the sensor was {'in' if place == 'pocket' else 'on'} the {place}, "
            "and freezing is detected at the shank or lower back only.",
            "Use a recording from one of those, or give the site (--site) if the file is wrong.",
            "site",
            SITES,
        )
    else:
        place, basis = resembles or "back", SITE_GUESSED
        why = "a guess from the movement" if resembles else "though the movement does not tell"
        log.warn(
            f"The recording does not say where the sensor was worn. "
            f"It is analysed as worn on the {SITE_NAMES[place]}, {why}. "
            "Confirm or correct the site (--site): the result depends on it."
        )
    log.basis["site"] = basis
    return "shank" if place == "shank" else "back"
