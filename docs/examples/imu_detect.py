"""Find freezes in a DataFrame, correct them, and ask the detector for its reasons."""

import pandas as pd

from fogcore import explain, imu

# Your own table goes here. This one is simulated, and in m/s², which the reader finds out from gravity.
walk = imu.simulate_recording(freezer=True, duration_s=120)
frame = pd.DataFrame(walk.acc_g * 9.81, columns=["acc_x", "acc_y", "acc_z"])
frame["time_s"] = frame.index / walk.rate_hz

recording = imu.read_recording(frame, site="shank")
print(recording, *recording.notes, sep="\n")

detection = imu.detect(recording)
print(detection)
print(detection.table())

# Suppose that the video shows the first episode to be a voluntary stop.
review = imu.review_of(recording, detection).reject(1)
print(review.finding().answer, review.finding().uncertainty, sep=". ")
review.export_table().to_csv("episodes.csv", index=False)

print(explain.explain(imu.explainable(recording, review.telling_moment_s())).text())
