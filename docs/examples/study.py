"""Analyse a folder of recordings into one table."""

from pathlib import Path

import pandas as pd

from fogcore import batch, imu

Path("study").mkdir(exist_ok=True)
for code, freezer in (("P1", True), ("P2", False)):
    walk = imu.simulate_recording(freezer=freezer, duration_s=60)
    pd.DataFrame(walk.acc_g, columns=["acc_x", "acc_y", "acc_z"]).to_csv(f"study/{code}.csv", index=False)

# These files say neither their rate nor where the sensor was worn.
study = batch.run_study("study", "results.csv", batch.Settings(site="shank", rate_hz=100), n_jobs=1)
print(study)
print(study.table[["file", "status", "percent_time_frozen", "warnings"]])
