"""Try the bundled early warning. Then train one patient's own, read its scores, and stream a recording."""

import fogcore
from fogcore import imu

first, second = (imu.simulate_recording(freezer=True, duration_s=170, rate_hz=50, seed=n) for n in (1, 5))

# The bundled model needs no training.
print(imu.replay(second, false_per_hour=60))

# By default personalize adapts that model. This is one of the paper's six, on few windows.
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
