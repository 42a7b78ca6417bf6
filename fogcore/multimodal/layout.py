"""The columns of the files that Zhang et al. (2022) released."""

EEG_LABELS = (
    "FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 P7 P8 Fz Cz Pz FC1 FC2 CP1 CP2 FC5 FC6 CP5 CP6".split()  # noqa: SIM905
)
CHANNELS = tuple(label.replace("FP", "Fp") for label in EEG_LABELS)

EYE, HEART, UNUSED = "eye", "heart", "unused"
USUAL_ROLES = {"EMG1": "right_ta", "EMG2": "left_ta", "IO": EYE, "EMG3": HEART, "EMG4": "right_gs"}
"""The five columns after the EEG. The files do not say which muscle is where, and it varies."""

SENSORS = {"left_shank": "LShank", "right_shank": "RShank", "waist": "Waist", "arm": "Arm"}
"""Each worn sensor and the prefix of its seven columns: acceleration, gyroscope and one more."""

COUNTS_PER_G = 8192.0

COLUMNS = (
    "TIME",
    *EEG_LABELS,
    *USUAL_ROLES,
    *(
        name
        for prefix in SENSORS.values()
        for name in (
            *(f"{prefix}{kind}{axis}" for kind in ("ACC", "GYRO") for axis in "XYZ"),
            "SC" if prefix == "Arm" else f"{prefix}NC",
        )
    ),
)
"""Everything between the row index and the label."""
