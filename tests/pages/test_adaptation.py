import pandas as pd

from fogcore import imu
from fogcore.imu.result import percent_text

STANFORD = "imu/stanford/pt4_visit_24_tbc_walklr_1_trial_1.csv.gz"


def test_files_chosen_together_are_one_trial_whose_possible_episodes_are_offered(tab, data, tmp_path):
    table = pd.read_csv(data / STANFORD)
    paths = [tmp_path / f"{name}.csv" for name in ("ankle_r", "ankle_l", "lumbar")]
    for path in paths:
        table.filter(regex=f"time|{path.stem}").to_csv(path, index=False)
    recording = imu.combine([imu.read_recording(path) for path in paths])
    review = imu.review_of(recording, imu.detect(recording))
    tab.open("gait").upload("gait", *paths).sees("3 sensors")
    count = len(review.possible)
    tab.reads({"Time frozen": percent_text(review.percent_time_frozen), "Possible episodes": str(count)})
    tab.click("Dismiss all possible").reads({"Possible episodes": "0"})
