"""Writers of every EEG format that fogcore reads, for tests, fuzzing and timing.

Each takes a folder and a recording, and returns the file that names the recording. Libraries write the
formats for which there is one; the rest follow the layouts that MNE reads.
"""

import datetime
import struct
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fogcore.eeg.recording import EegRecording

STEP_UV = 0.1


def as_raw(recording: EegRecording) -> Any:
    """The recording as MNE holds one."""
    import mne

    info = mne.create_info(list(recording.channels), recording.rate_hz, "eeg")
    return mne.io.RawArray(recording.data_uv.astype(float) * 1e-6, info, verbose="error")


def write_signals(path: Path, signals: Sequence[tuple[str, np.ndarray, float, str]], **header: Any) -> Path:
    """EDF, or BDF if the name says so, from each signal's label, values, rate and unit."""
    import edfio

    file, signal = (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    stored: list[Any] = [
        signal(values.astype(float), rate_hz, label=label, physical_dimension=unit)
        for label, values, rate_hz, unit in signals
    ]
    file(stored, **header).write(path)
    return path


def signals_of(recording: EegRecording, unit: str = "uV") -> list[tuple[str, np.ndarray, float, str]]:
    """A recording as :func:`write_signals` takes it."""
    rows = zip(recording.channels, recording.data_uv, strict=True)
    return [(label, values, recording.rate_hz, unit) for label, values in rows]


def edf(folder: Path, recording: EegRecording) -> Path:
    """Write EDF."""
    return write_signals(folder / "rest.edf", signals_of(recording))


def bdf(folder: Path, recording: EegRecording) -> Path:
    """Write BDF."""
    return write_signals(folder / "rest.bdf", signals_of(recording))


def brainvision(folder: Path, recording: EegRecording, **options: Any) -> Path:
    """Write BrainVision; ``options`` go to pybv."""
    import pybv

    pybv.write_brainvision(
        data=recording.data_uv.astype(float) * 1e-6,
        sfreq=recording.rate_hz,
        ch_names=list(recording.channels),
        fname_base="rest",
        folder_out=folder,
        **options,
    )
    return folder / "rest.vhdr"


def eeglab(folder: Path, recording: EegRecording, **options: Any) -> Path:
    """Write a ``.set`` that holds its signal; ``options`` go to eeglabio."""
    from eeglabio.raw import export_set

    volts = recording.data_uv.astype(float) * 1e-6
    export_set(str(folder / "rest.set"), volts, recording.rate_hz, list(recording.channels), **options)
    return folder / "rest.set"


def eeglab_fdt(folder: Path, recording: EegRecording, names: str = "rest.fdt", **fields: Any) -> Path:
    """Write a ``.set`` in the older layout, whose signal is in the file that it ``names``."""
    from scipy.io import savemat

    n_channels, n_samples = recording.data_uv.shape
    labels = np.array([(label,) for label in recording.channels], [("labels", object)])
    contents: dict[str, Any] = {
        "nbchan": n_channels,
        "pnts": n_samples,
        "trials": 1,
        "srate": recording.rate_hz,
    }
    contents |= {"xmin": 0.0, "data": names, "chanlocs": labels, "event": []}
    savemat(folder / "rest.set", {"EEG": contents | fields}, appendmat=False, do_compression=True)
    recording.data_uv.T.astype("<f4").tofile(folder / "rest.fdt")
    return folder / "rest.set"


def fif(folder: Path, recording: EegRecording) -> Path:
    """Write FIF."""
    as_raw(recording).save(folder / "rest_raw.fif", verbose="error")
    return folder / "rest_raw.fif"


def _steps(recording: EegRecording, dtype: str, step_uv: float = STEP_UV) -> bytes:
    return np.round(recording.data_uv.T / step_uv).astype(dtype).tobytes()


def persyst(folder: Path, recording: EegRecording) -> Path:
    """Write a ``.lay`` and its ``.dat``."""
    lines = ["[FileInfo]", "File=rest.dat", "FileType=Interleaved", f"SamplingRate={recording.rate_hz:g}"]
    lines += ["HeaderLength=0", f"Calibration={STEP_UV}", f"WaveformCount={len(recording.channels)}"]
    lines += ["DataType=0", "[Patient]", "First=Givenname", "Last=Familyname", "Sex=f", "Hand=r"]
    lines += ["BirthDate=01/02/50", "TestDate=03/04/2024", "TestTime=10:00:00", "[ChannelMap]"]
    lines += [f"{label}-Ref={number}" for number, label in enumerate(recording.channels, 1)]
    (folder / "rest.lay").write_text("\n".join(lines) + "\n")
    (folder / "rest.dat").write_bytes(_steps(recording, "<i2"))
    return folder / "rest.lay"


def nicolet(folder: Path, recording: EegRecording) -> Path:
    """Write a ``.head`` and its ``.data``."""
    lines = ["start_ts=2024-03-04 10:00:00.000", f"num_samples={recording.data_uv.shape[1]}"]
    lines += [f"sample_freq={recording.rate_hz:g}", f"conversion_factor={STEP_UV}"]
    lines += [f"num_channels={len(recording.channels)}", f"elec_names=[{','.join(recording.channels)}]"]
    (folder / "rest.head").write_text("\n".join(lines) + "\n")
    (folder / "rest.data").write_bytes(_steps(recording, "<i2"))
    return folder / "rest.head"


def nihon_kohden(folder: Path, recording: EegRecording) -> Path:
    """Write an ``.EEG`` of one block, and its ``.21E``."""
    n_channels, n_samples = recording.data_uv.shape
    control_at, data_at = 0x400, 0x17FE
    head = bytearray(data_at + 39 + 10 * n_channels)
    head[:16] = head[129:145] = b"EEG-1100A V01.00"
    struct.pack_into("<BI", head, 145, 1, control_at)
    struct.pack_into("<BI", head, control_at + 17, 1, data_at)
    head[data_at], head[data_at + 38] = 1, n_channels
    struct.pack_into("<HI", head, data_at + 26, int(recording.rate_hz), round(10 * recording.duration_s))
    head[data_at + 39 :: 10] = bytes(range(n_channels))
    with_marks = np.vstack([recording.data_uv, np.zeros(n_samples)])
    steps = np.round(with_marks.T / (6400 / 65536) + 32768).astype("<u2")
    (folder / "rest.EEG").write_bytes(bytes(head) + steps.tobytes())
    names = "".join(f"{code:04}={label.upper()}\n" for code, label in enumerate(recording.channels))
    (folder / "rest.21E").write_text("[ELECTRODE]\n" + names)
    return folder / "rest.EEG"


def neuroscan(folder: Path, recording: EegRecording, dtype: str = "<i2", counted: bool = True) -> Path:
    """Write a ``.cnt``, whose header may leave the samples not ``counted``."""
    from fogcore.eeg.channels import DEFAULT_CAP, positions_2d

    n_channels, n_samples = recording.data_uv.shape
    head, samples = bytearray(900 + 75 * n_channels), _steps(recording, dtype)
    head[:11] = b"Version 3.0"
    struct.pack_into("<H4xH", head, 370, n_channels, int(recording.rate_hz))
    struct.pack_into("<i", head, 864, n_samples * counted)
    struct.pack_into("<i", head, 886, len(head) + len(samples))
    for row, (label, place) in enumerate(zip(recording.channels, positions_2d(DEFAULT_CAP), strict=False)):
        struct.pack_into("<10s9xff32xf8xf", head, 900 + 75 * row, label.encode(), *place, 204.8, STEP_UV)
    (folder / "rest.cnt").write_bytes(bytes(head) + samples + struct.pack("<Bll", 2, 0, 0))
    return folder / "rest.cnt"


def egi(folder: Path, recording: EegRecording) -> Path:
    """Write EGI's simple binary, whose channels have numbers and no names."""
    n_channels, n_samples = recording.data_uv.shape
    when = (2024, 3, 4, 10, 0, 0, 0)
    head = struct.pack(">i6hi5hih", 4, *when, int(recording.rate_hz), n_channels, 1, 0, 0, n_samples, 0)
    (folder / "rest.raw").write_bytes(head + recording.data_uv.T.astype(">f4").tobytes())
    return folder / "rest.raw"


def mff(folder: Path, recording: EegRecording) -> Path:
    """Write an ``.mff`` folder for a 32-channel net; the recording needs 33 rows, the last the reference."""
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    writer, signal = Writer(str(folder / "rest.mff")), BinWriter(int(recording.rate_hz))
    writer.addxml("fileInfo", recordTime=datetime.datetime(2024, 3, 4, 10, 0, 0, 1, datetime.UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    signal.add_block(recording.data_uv.astype(np.float32))
    writer.addbin(signal)
    writer.write()
    return folder / "rest.mff"


def table(folder: Path, recording: EegRecording) -> Path:
    """Write CSV with time in seconds."""
    rows = np.vstack([np.arange(recording.data_uv.shape[1]) / recording.rate_hz, recording.data_uv]).T
    np.savetxt(
        folder / "rest.csv", rows, "%.4f", ",", header=",".join(["time", *recording.channels]), comments=""
    )
    return folder / "rest.csv"


def vamp(folder: Path, recording: EegRecording, suffix: str = ".ahdr", spare: int = 1) -> Path:
    """Write a V-Amp's BrainVision, in which each sample ends in ``spare`` words that are not declared."""
    lines = ["Brain Vision V-Amp Data Header File Version 1.0", "[Common Infos]", "DataFile=rest.eeg"]
    lines += ["MarkerFile=rest.amrk", "DataFormat=BINARY", "DataOrientation=MULTIPLEXED"]
    lines += [f"NumberOfChannels={len(recording.channels)}", f"SamplingInterval={1e6 / recording.rate_hz:g}"]
    lines += ["[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]"]
    lines += [f"Ch{number}={label},,0.5,µV" for number, label in enumerate(recording.channels, 1)]
    (folder / f"rest{suffix}").write_text("\n".join(lines) + "\n", "utf-8")
    (folder / "rest.amrk").write_text("Brain Vision V-Amp Data Marker File Version 1.0\n[Marker Infos]\n")
    words = np.vstack([2 * recording.data_uv, np.zeros((spare, recording.data_uv.shape[1]))])
    words.T.astype("<f4").tofile(folder / "rest.eeg")
    return folder / f"rest{suffix}"


def gdf(folder: Path, recording: EegRecording) -> Path:
    """Write GDF 2.10 with records of a second."""
    count, per_record, n_records = len(recording.channels), int(recording.rate_hz), int(recording.duration_s)
    head = bytearray(256)
    head[:8] = b"GDF 2.10"
    struct.pack_into("<H", head, 184, count + 1)
    struct.pack_into("<qIIH", head, 236, n_records, 1, 1, count)
    head += b"".join(label.encode().ljust(16) for label in recording.channels) + bytes(86 * count)
    ranges = (struct.pack("<d", value) for value in (-32_000 * STEP_UV, 32_000 * STEP_UV, -32_000, 32_000))
    microvolts, int16 = struct.pack("<H", 4275), struct.pack("<I", 3)
    for field in (microvolts, *ranges, bytes(80), struct.pack("<I", per_record), int16, bytes(32)):
        head += field * count
    records = np.round(recording.data_uv / STEP_UV).astype("<i2").reshape(count, n_records, per_record)
    (folder / "rest.gdf").write_bytes(head + records.swapaxes(0, 1).tobytes())
    return folder / "rest.gdf"


def write_rows(path: Path, above: Sequence[str], columns: Sequence[Any], separator: str = ",") -> Path:
    """Write lines of text, and under them ``columns`` side by side."""
    cells = [
        np.char.mod("%.4f", c) if np.asarray(c).dtype.kind == "f" else np.asarray(c, str) for c in columns
    ]
    path.write_text("\n".join([*above, *map(separator.join, zip(*cells, strict=True))]) + "\n", "utf-8")
    return path


def emotiv(folder: Path, recording: EegRecording) -> Path:
    """Write the older EmotivPRO CSV, whose names and rate are in a line of settings."""
    rows = np.arange(recording.data_uv.shape[1])
    labels = f"labels:COUNTER INTERPOLATED {' '.join(recording.channels)} RAW_CQ"
    line = f"title:a, recorded:04.03.24 10.00.00, sampling:{recording.rate_hz:g}, {labels}, units:emotiv"
    return write_rows(
        folder / "rest.csv", [line], [rows % 129, rows * 0, *recording.data_uv + 4200, rows * 0], ", "
    )


def headband(folder: Path, recording: EegRecording) -> Path:
    """Write CSV as a headband's app does: prefixed names, a counter, and rows stamped as they arrive."""
    rows = np.arange(recording.data_uv.shape[1])
    arrival_s = 1.7e9 + (rows // 12 + 1) * 12 / recording.rate_hz + rows % 12 * 1e-4
    names = [
        "Timestamp",
        "Sample Index",
        "Alpha_Fz",
        "Alpha_F3",
        *(f"RAW_{name}" for name in recording.channels),
    ]
    columns = [arrival_s, rows % 256, rows * 0, rows * 0, *recording.data_uv + 800]
    return write_rows(folder / "rest.csv", [",".join(names)], columns)


def zipped(folder: Path, recording: EegRecording) -> Path:
    """Write BrainVision in a folder in a zip."""
    with zipfile.ZipFile(folder / "rest.zip", "w") as archive:
        for path in sorted(brainvision(folder, recording).parent.glob("rest.[ev]*")):
            archive.write(path, f"visit/{path.name}")
            path.unlink()
    return folder / "rest.zip"


NAMED_CHANNELS: tuple[Callable[[Path, EegRecording], Path], ...] = (
    *(edf, bdf, brainvision, eeglab, eeglab_fdt, fif, persyst),
    *(nicolet, nihon_kohden, neuroscan, table, zipped, vamp, gdf, emotiv, headband),
)
"""The writers whose files name their channels."""
