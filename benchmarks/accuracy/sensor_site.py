"""How often movement tells a shank from a lower back: ``python -m benchmarks.accuracy.sensor_site``.

The rule's three weights were chosen on these same recordings, so the figures flatter it.
"""

from fogcore.imu.read import read_recording
from fogcore.imu.read.site import site_from_motion
from fogcore.imu.recording import Site
from tests.support.data import DATA

SETS: tuple[tuple[str, str, Site], ...] = (
    ("turning", "turning/IMU/SUB*_[0-9].*", "shank"),
    ("Daphnet ankle", "daphnet/*/S*.txt", "shank"),
    ("Daphnet trunk", "daphnet/*/S*.txt", "back"),
    ("tdcsfog", "kaggle/train/tdcsfog/*", "back"),
)


def main() -> None:
    """Print, for each data set, how many recordings are given their true site."""
    for name, pattern, site in SETS:
        recordings = (read_recording(path, site=site) for path in sorted((DATA / "imu").glob(pattern)))
        guesses = [site_from_motion(each.acc_g, each.valid, each.rate_hz) for each in recordings]
        print(f"{name}: {guesses.count(site)} of {len(guesses)} right, {guesses.count(None)} undecided")


if __name__ == "__main__":
    main()
