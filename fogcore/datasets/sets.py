"""The table of public data sets."""

from fogcore.datasets.data_set import DataSet, FileLayout

_ON_VIDEO = "Freezing, marked on video by the publishers' clinicians."
_REPORTED = "CC BY 4.0, as reported"
_TURN = r"(?P<name>(?P<patient>SUB\d\d)_(?:\d+|standing))\.(?:csv|txt|txt\.gz)"
_WALK = r"(?P<name>(?P<patient>pt\d+)_visit_[\d.]+_tbc_walklr_\d_trial_\d+)"
_ID = r"(?P<name>[0-9a-f]{10})\.csv(?:\.gz)?"
_SALOMON = "Salomon et al. 2024, doi:10.1038/s41467-024-49027-0"
_CONTEST = "https://www.kaggle.com/competitions/tlvmc-parkinsons-freezing-gait-prediction"
_DESCRIPTION = "dataset_description.json"

TURNING = DataSet(
    name="turning",
    what="35 patients turning in place for 2 min, and standing quietly; one shank sensor at 128 Hz.",
    citation="Ribeiro De Souza et al. 2022, doi:10.3389/fnins.2022.832463",
    labels=_ON_VIDEO,
    licence=_REPORTED,
    address="https://doi.org/10.6084/m9.figshare.14984667",
    download="IMU.zip holds each trial as SUBnn_k.txt, and again as a workbook named SUBnn_k.csv.",
    layouts=(FileLayout("IMU/SUBnn_k.txt", f"IMU/{_TURN}"), FileLayout("SUBnn_k.txt", _TURN)),
)
TDCSFOG = DataSet(
    name="tdcsfog",
    what="62 patients on a laboratory course that provokes freezing; lower back at 128 Hz.",
    citation=_SALOMON,
    labels=_ON_VIDEO,
    licence=_REPORTED,
    address=_CONTEST,
    download="The trials are in train/tdcsfog/, and tdcsfog_metadata.csv says whose each is.",
    layouts=(FileLayout("train/tdcsfog/ID.csv", f"train/tdcsfog/{_ID}", "tdcsfog_metadata.csv"),),
)
DEFOG = DataSet(
    name="defog",
    what="Patients doing tasks that provoke freezing, at home; lower back at 100 Hz.",
    citation=_SALOMON,
    labels=f"{_ON_VIDEO} They count only where Valid and Task are true.",
    licence=_REPORTED,
    address=_CONTEST,
    download="The trials are in train/defog/, and defog_metadata.csv says whose each is.",
    layouts=(
        FileLayout("train/defog/ID.csv", f"train/defog/{_ID}", "defog_metadata.csv"),
        FileLayout("defog_ID.csv", f"defog_{_ID}"),
    ),
)
DAPHNET = DataSet(
    name="Daphnet",
    what="10 patients walking, turning and doing everyday tasks; ankle, thigh and trunk at 64 Hz.",
    citation="Bächlin et al. 2010, doi:10.24432/C56K78",
    labels=_ON_VIDEO,
    licence=f"{_REPORTED}; citation required",
    address="https://doi.org/10.24432/C56K78",
    download="The runs are dataset_fog_release/dataset/SnnRnn.txt.",
    layouts=(FileLayout("SnnRnn.txt", r"(?P<name>(?P<patient>S\d\d)R\d\d)\.txt"),),
)
STANFORD = DataSet(
    name="Stanford",
    what="7 patients on a course of turns and barriers; lower back and both ankles at 128 Hz.",
    citation="O'Day et al. 2022, doi:10.1186/s12984-022-00992-x",
    labels=_ON_VIDEO,
    licence="BSD-3-Clause",
    address="https://github.com/stanfordnmbl/imu-fog-detection",
    download="Each walk is a workbook in data/raw/imus6_subjects7/.",
    layouts=(
        FileLayout("imus6_subjects7/ptN_visit_*.xlsx", rf"imus6_subjects7/{_WALK}\.xlsx"),
        FileLayout("ptN_visit_*.csv.gz", rf"{_WALK}\.csv(?:\.gz)?", "trials.tsv", published=False),
        FileLayout("ptN_visit_*.xlsx", rf"{_WALK}\.xlsx"),
    ),
)
SISFALL = DataSet(
    name="SisFall",
    what="Young and older adults without Parkinson's disease, in everyday activities; waist at 200 Hz.",
    citation="Sucerquia et al. 2017, doi:10.3390/s17010198",
    labels="The activity, from the publishers' protocol. Nobody freezes.",
    licence=_REPORTED,
    address="https://doi.org/10.3390/s17010198",
    download="SisFall_dataset/ has a folder per person, with files such as SA01/D01_SA01_R01.txt.",
    layouts=(
        # The folder says whose a file is: some files of SA15 are named after SE15.
        FileLayout(
            "SAnn/Dnn_SAnn_Rnn.txt",
            r"(?P<patient>S[AE]\d\d)/D(?P<code>\d\d)_S[AE]\d\d(?P<repeat>_R\d\d)\.txt",
        ),
        FileLayout(
            "SAnn/Dnn.csv.gz", r"(?P<patient>S[AE]\d\d)/D(?P<code>\d\d)\.csv(?:\.gz)?", published=False
        ),
    ),
)
DSADS = DataSet(
    name="DSADS",
    what="8 young adults without Parkinson's disease, in daily and sports activities; both legs at 25 Hz.",
    citation="Barshan and Altun 2010, doi:10.24432/C5C59F",
    labels="The activity, from the publishers' protocol. Nobody freezes.",
    licence=_REPORTED,
    address="https://doi.org/10.24432/C5C59F",
    download="data/ has a folder per activity and person, with pieces of 5 s such as a01/p1/s01.txt.",
    layouts=(
        FileLayout("ann/pN/snn.txt", r"a(?P<code>\d\d)/(?P<patient>p\d)/s(?P<piece>\d\d)\.txt"),
        FileLayout("pN/Ann.csv.gz", r"(?P<patient>p\d)/A(?P<code>\d\d)\.csv(?:\.gz)?", published=False),
    ),
)
SHIDA = DataSet(
    name="Shida",
    what="26 patients walking in a gait lab, ON and OFF medication.",
    citation="Shida et al. 2023, doi:10.3389/fnins.2023.992585",
    labels="Each patient's NFOG-Q total, collected by the publishers.",
    licence="CC BY 4.0",
    address="https://doi.org/10.6084/m9.figshare.14896881",
    download="Gait cycles/ has a table of passes per visit, and PDGinfo.xlsx the scores and heights.",
    layouts=(
        FileLayout(
            "SUBnn_{on|off}_walk_spatiotemporal.csv",
            r"(?P<patient>SUB\d\d)_(?P<medication>on|off)_walk_spatiotemporal\.csv",
            "PDGinfo.*",
        ),
        FileLayout("visit_means.csv", r"visit_means\.csv", published=False),
    ),
)
TEL_AVIV = DataSet(
    name="Tel Aviv",
    what="Resting EEG of patients and healthy controls, with clinical scores.",
    citation="Katzir, Vered and Maidan, doi:10.18112/openneuro.ds007526.v1.0.2",
    labels="MDS-UPDRS items 2.13 and 3.11 (freezing), collected by the publishers.",
    licence="CC0; the authors ask to be contacted",
    address="https://openneuro.org/datasets/ds007526",
    download="It is a BIDS folder, with the items in sourcedata/clinical_data/full_UPDRS_data.tsv.",
    layouts=(
        FileLayout(_DESCRIPTION, _DESCRIPTION, "sourcedata/clinical_data/full_UPDRS_data.tsv", "ds007526"),
    ),
)
IOWA = DataSet(
    name="Iowa",
    what="Resting EEG of 100 patients and 49 healthy controls; the cohort of Mitin et al. and Roy et al.",
    citation="Singh et al., doi:10.18112/openneuro.ds004584.v1.0.0",
    labels="Patient or control, from the publishers. Freezing is not labelled.",
    licence="CC0; a third party's table of its band powers states none",
    address="https://openneuro.org/datasets/ds004584",
    download="It is a BIDS folder of EEGLAB recordings.",
    layouts=(FileLayout(_DESCRIPTION, _DESCRIPTION, "participants.tsv", "ds004584"),),
)
FOUR_CENTRES = DataSet(
    name="four centres",
    what="Relative EEG band power of 84 patients and 85 healthy controls from four centres.",
    citation="Biomedical Data Analysis Laboratory, multicentric-ML-Parkinson-detection, commit f74ee8c",
    labels="Patient or control, from the source cohorts. Freezing is not labelled.",
    licence="GPL-3.0 for the repository; the source cohorts have their own terms",
    address="https://github.com/Biomedical-Data-Analysis-Laboratory/multicentric-ML-Parkinson-detection",
    download="bm_combat_spectral_changed.csv has a row per person.",
    layouts=(
        FileLayout("bm_combat_spectral_changed.csv", r"bm_combat_spectral_changed\.csv"),
        FileLayout(
            "four_centres/relative_power_by_channel.csv",
            r"four_centres/relative_power_by_channel\.csv",
            published=False,
        ),
    ),
)
MULTIMODAL = DataSet(
    name="multimodal",
    what="12 patients on walking tasks; EEG, EMG, acceleration and skin conductance at 500 Hz.",
    citation="Zhang et al. 2022, doi:10.1038/s41597-022-01713-8",
    labels=_ON_VIDEO,
    licence=f"{_REPORTED}; the authors' format samples are Apache-2.0",
    address="https://doi.org/10.17632/r8gmbtv7w2.3",
    download="Filtered Data/ has a folder per patient, such as 003/task_1.txt or 008/OFF_2/task_1.txt.",
    layouts=(
        FileLayout("nnn/task_k.txt", r"(?P<patient>\d{3})/(?P<name>(?:(?!\d{3}/)[^/]+/)?task_\d+)\.txt"),
        FileLayout("labelled/task_k.txt", r"labelled/(?P<name>task_\d+)\.txt", published=False),
    ),
)

_SAMPLES = (
    DataSet(
        name="eegmat",
        what="Healthy adults at rest and in mental arithmetic; 19 channels of cleaned EEG at 500 Hz.",
        citation="Zyma et al. 2019, PhysioNet",
        labels="None is used.",
        licence="ODC-By, as reported",
        address="https://physionet.org/content/eegmat/",
        download="Subjectnn_1.edf is a person at rest.",
    ),
    DataSet(
        name="eegmmidb",
        what="Volunteers at rest and in motor tasks; 64 channels of uncleaned EEG at 160 Hz.",
        citation="Schalk et al. 2004, PhysioNet",
        labels="Eyes open or closed, from the publishers' protocol.",
        licence="ODC-By, as reported",
        address="https://physionet.org/content/eegmmidb/",
        download="SnnnR01.edf has the eyes open, and SnnnR02.edf closed.",
    ),
    DataSet(
        name="EEG formats",
        what="Short files in vendors' formats: EDF, BDF, BrainVision, FIF and Nicolet.",
        citation="Test files of MNE-Python and EEGLAB",
        labels="None.",
        licence="BSD",
        address="https://github.com/mne-tools/mne-python and https://github.com/sccn/eeglab",
        download="They are among each project's tests.",
    ),
    DataSet(
        name="device formats",
        what="Files as Axivity, GENEActiv and ActiGraph devices write them; not from a leg or the back.",
        citation="Test files of GGIRread and scikit-digital-health",
        labels="None.",
        licence="Apache-2.0 (GGIRread) and MIT (scikit-digital-health)",
        address="https://github.com/wadpac/GGIRread and https://github.com/pfizer-opensource/scikit-digital-health",
        download="They are among each project's tests.",
    ),
    DataSet(
        name="FOGtool",
        what="Three recordings' annotations, as ELAN exports them.",
        citation="Cockx et al. 2022, doi:10.1002/mdc3.13556",
        labels="Freezing, marked by two of the publishers' raters.",
        licence="GPL-3.0",
        address="https://github.com/helenacockx/FOGtool",
        download="They are the tool's example files, one per recording and rater.",
    ),
)


def catalogue() -> dict[str, DataSet]:
    """Every public set that fogcore trains or tests on, by name."""
    sensors = (TURNING, TDCSFOG, DEFOG, DAPHNET, STANFORD, SISFALL, DSADS)
    others = (SHIDA, TEL_AVIV, IOWA, FOUR_CENTRES, MULTIMODAL)
    return {data_set.name: data_set for data_set in (*sensors, *others, *_SAMPLES)}
