"""Train one patient's early warning, read its scores, and try it on a new recording."""

import fogcore
from fogcore import imu

first, second = (imu.simulate_recording(freezer=True, duration_s=170, rate_hz=50, seed=n) for n in (1, 5))

# Nearest neighbours on few windows train in seconds. The default is a random forest on five times as many.
model = imu.personalize([first], imu.PersonalSettings("knn", step_percent=50, gyroscope=False), patient="P1")
print(model)
print(model.score_sheet().side_by_side().to_string(index=False))
fogcore.save_model(model, "P1.fogmodel")

model = fogcore.load_model("P1.fogmodel", imu.PersonalModel)
print(imu.replay(second, model).table())
print(imu.detect(second, model))

# A worn device pushes samples as they arrive: here a second at a time, in g with gravity.
predictor = imu.StreamingPredictor(model, second.rate_hz)
for start in range(0, 3000, 50):
    for decision in predictor.push(second.acc_g[start : start + 50]):
        if decision.warning:
            print(f"Cue at {decision.time_s} s")
