import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pympi import Eaf

from fogcore import FogError, NeedsInput
from fogcore.imu.annotations import Annotations, checks, content_of, read_annotations
from fogcore.imu.annotations.tiers import DROPPED
from fogcore.signal.episodes import Episode, merged
from fogcore.tables import to_csv_bytes
from tests.support.protocol import assert_brief

MARKS = [
    ("FOG", 1500, 4250, "Trembling "),
    ("Notes", 5000, 9000, "FOG expected"),
    ("fog ", 61000, 63000, "x"),
]
EXPECTED = (Episode(1.5, 4.25), Episode(61, 63))
FORMATS = {
    "hh:mm:ss.ms": lambda ms: f"00:{ms // 60000:02}:{ms % 60000 / 1000:06.3f}",
    "ss.msec": lambda ms: f"{ms / 1000:.3f}",
    "msec": str,
}
PAL = {"PAL": lambda ms: f"00:{ms // 60000:02}:{ms % 60000 // 1000:02}:{ms % 1000 // 40:02}"}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "marks").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_annotations(tmp_path / "marks", **options)

    return read


def times(start, end, formats):
    return [(FORMATS | PAL)[name](ms) for ms in (start, end, end - start) for name in formats]


@pytest.mark.parametrize("formats", [*([name] for name in FORMATS), list(FORMATS), ["ss.msec", "msec"]])
@pytest.mark.parametrize("columns", [True, False], ids=["a column per tier", "a tier per row"])
def test_tab_exports_in_any_time_format(read, formats, columns):
    if columns:
        tiers = [mark[0] for mark in MARKS]
        rows = [
            [f"{edge} - {name}" for edge in ("Begin Time", "End Time", "Duration") for name in formats]
            + tiers
        ]
        rows += [times(a, b, formats) + [value * (tier == t) for t in tiers] for tier, a, b, value in MARKS]
    else:
        rows = [[tier, "", *times(start, end, formats), value] for tier, start, end, value in MARKS]
    annotations = read("\n".join(map("\t".join, rows)))
    assert annotations.track().episodes == EXPECTED
    assert annotations.values("FOG") == ("Trembling", "x")
    assert_brief(annotations)


def test_an_eaf_file_with_an_offset_and_a_dependent_tier(read, tmp_path):
    document = Eaf()
    for tier, start, end, value in MARKS:
        document.add_tier(tier)
        document.add_annotation(tier, start, end, value)
    document.add_linguistic_type("linked", "Symbolic_Association", timealignable=False)
    document.add_tier("Trigger", "linked", "FOG")
    document.add_ref_annotation("Trigger", "FOG", 2000, "turn")
    document.to_file(tmp_path / "written.eaf")
    annotations = read((tmp_path / "written.eaf").read_bytes())
    assert annotations.track(offset_s=-1).episodes == (Episode(0.5, 3.25), Episode(60, 62))
    assert annotations.track("trigger").episodes == EXPECTED[:1]
    assert annotations.track(rated_tier="Notes", offset_s=1).within([Episode(0, 99)]) == (Episode(6, 10),)


def test_an_unclear_tier_is_asked_for_and_other_values_are_not_freezes(read):
    annotations = read(
        "tier,start_s,end_s,value\nEvents,1,2,FOG\nEvents,3,4,turn\nEvents,5,6,no FOG\nB,1,9,x\n"
    )
    with pytest.raises(NeedsInput) as asked:
        annotations.track()
    assert (asked.value.setting, asked.value.choices) == ("tier", ("Events", "B"))
    assert annotations.track("Events").episodes == (Episode(1, 2),)


def test_a_table_of_episodes_comes_back_the_same(read, make_review):
    review = make_review().reject(2).trim(3, 52, 58.5).add(90, 91)
    assert read(to_csv_bytes(review.export_table())).track().episodes == review.episodes


@pytest.mark.parametrize(
    "content",
    [
        "FOG\t007\t00:00:01.500\t1.5\t00:00:04.250\t4.25\tx\n"
        "FOG\t007\t00:01:01.000\t61\t00:01:03.000\t63\tx\n",
        "Anfangszeit - msec\tEndzeit - msec\tDauer - msec\tFOG\n1500\t4250\t2750\tx\n61000\t63000\t2000\tx\n",
        "start_s,end_s,FOG\n1.5,4.25,FOG\n5,6,Normal walking\n7,8,FOG absent\n9,11,voluntary stop\n61,63,x\n",
        "start_s,end_s,FOG_Trigger,FOG_Type\n1.5,4.25,turn,\n61,63,doorway,akinetic\n",
    ],
    ids=["a participant's number", "another language", "values that deny it", "a trigger and no type"],
)
def test_exports_that_could_be_misread(read, content):
    assert read(content).track().episodes == EXPECTED


LANGUAGES = [
    ("Begin Time", "End Time", "Duration"),
    ("Temps de départ", "temps de fin", "Durée"),
    ("Anfangszeit", "Endzeit", "Dauer"),
    ("Tiempo inicial", "Tiempo final", "Duración"),
    ("Время начала", "Время конца", "Длительность"),
    ("開始時間", "終了時間", "所要時間"),
    ("Alkuaika", "Loppuaika", "Kesto"),
]


@pytest.mark.slow
@settings(max_examples=30)
@given(
    spans=st.lists(st.tuples(st.integers(1, 900), st.integers(8, 500)), min_size=1, max_size=5),
    formats=st.sets(st.sampled_from([*FORMATS, *PAL]), min_size=1),
    header=st.none() | st.sampled_from(LANGUAGES),
    participant=st.sampled_from([[], [""], ["007"], ["12"], ["P3"]]),
    duration=st.booleans(),
    value=st.sampled_from(["FOG", "1", "Trembling [a7]"]),
    file=st.sampled_from([[], ["walk.eaf"]]),
)
def test_any_export_gives_its_episodes(read, spans, formats, header, participant, duration, value, file):
    edges_ms = 40 * np.cumsum(spans).reshape(-1, 2)
    formats = [name for name in FORMATS | PAL if name in formats]
    n_times = len(formats) * (2 + duration)
    rows = [[*times(*map(int, edges), formats)[:n_times], value, *file] for edges in edges_ms]
    if header:
        names = [f"{edge} - {name}" for edge in header for name in formats][:n_times]
        rows.insert(0, [*names, "FOG", *["File"] * len(file)])
    else:
        rows = [["FOG", *participant, *row] for row in rows]
    found = read("\n".join(map("\t".join, rows)), frame_rate_hz=None if header or n_times > 3 else 25).track()
    np.testing.assert_allclose([(each.start_s, each.end_s) for each in found.episodes], edges_ms / 1000)


@pytest.mark.parametrize("row", [0, 2])
@pytest.mark.parametrize("column", [2, 5, 7])
def test_a_damaged_time_without_a_header_is_made_up_for(read, row, column):
    spans = [(1500, 4250), (61000, 63000), (70000, 71000)]
    rows = [["FOG", "001", *times(*span, ["hh:mm:ss.ms", "ss.msec"]), "x"] for span in spans]
    rows[row][column] = "##"
    assert read("\n".join(map("\t".join, rows))).track().episodes == (*EXPECTED, Episode(70, 71))


def test_a_time_that_nothing_makes_up_for_loses_only_its_row(read):
    annotations = read("FOG\t\t0.2\t1.o\tx\nFOG\t\t1.5\t4.25\tx\nFOG\t\t61.0\t63.0\tx\n")
    assert annotations.track().episodes == EXPECTED
    assert content_of(annotations).doubts == (f"{DROPPED}: 1.",)


VIDEO = '"#file:///walk.mp4 -- offset: 0, duration: 00:01:10.000 / 70.000 / 70000, ms per sample: 10.0"\n'
IN_FRAMES = {
    "frames": "start_frame,end_frame\n150,425\n6100,6300\n",
    "bare frames": "FOG\t\t150\t425\tx\nFOG\t\t6100\t6200\tx\nFOG\t\t6200\t6300\tx\n",
    "time codes": "FOG\t\t00:00:01:50\t00:00:04:25\tx\nFOG\t\t00:01:01:00\t00:01:03:00\tx\n",
}


@pytest.mark.parametrize("form", IN_FRAMES)
def test_frames_need_a_rate_which_the_file_may_give(read, form):
    with pytest.raises(NeedsInput, match="frames") as asked:
        read(IN_FRAMES[form])
    assert asked.value.setting == "frame_rate_hz"
    assert read(IN_FRAMES[form], frame_rate_hz=100).track().episodes == EXPECTED
    assert read(VIDEO + IN_FRAMES[form]).track().episodes == EXPECTED


def test_ntsc_drops_frame_numbers_and_an_eaf_may_count_frames(read):
    (mark,) = read("Begin Time - NTSC\tEnd Time - NTSC\n00:01:00:02\t00:10:00:00\n").track().episodes
    assert (mark.start_s, mark.end_s) == pytest.approx((1800 * 1.001 / 30, 17982 * 1.001 / 30))
    slots = '<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="50"/><TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="125"/>'
    mark = '<ANNOTATION><ALIGNABLE_ANNOTATION TIME_SLOT_REF1="a" TIME_SLOT_REF2="b"/></ANNOTATION>'
    header = (
        '<HEADER TIME_UNITS="PAL-frames"><MEDIA_DESCRIPTOR MEDIA_URL="a.mp4" TIME_ORIGIN="8000"/></HEADER>'
    )
    eaf = f'<ANNOTATION_DOCUMENT>{header}{slots}<TIER TIER_ID="FOG">{mark}</TIER></ANNOTATION_DOCUMENT>'
    track = read(eaf).track()
    assert track.episodes == (Episode(10, 13),) and "8 s into the video" in track.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "Begin Time - msec\tDuration - msec\tFOG\n1500\t2750\tx\n61000\t2000\tx\n",
        "FOG\t\t1.5\t2.75\tx\nFOG\t\t61.0\t2.0\tx\n",
        "FOG\t101\t2\t1500\t4250\tx\nFOG\t101\t2\t61000\t63000\tx\n",
        "FOG_Trigger\t\t1500\t4250\tnone\nFOG_Trigger\t\t61000\t63000\tDoorway\nTask\t\t0\t70000\twalk\n",
        "Begin Time - msec\tEnd Time - msec\tFOG\tStop\n1500\t4250\tF\n5000\t6000\t\t1\n61000\t63000\tF\t\n",
        "Début;Fin;FOG\n1,5 s;4,25 s;oui\n61 s;63 s;oui\n",
        "StartTime (ms),EndTime (ms),label\n1500,4250,FoG\n5000,9000,turn\n61000,63000,trembling\n",
    ],
)
def test_other_ways_to_give_the_times(read, content):
    assert read(content).track().episodes == EXPECTED


def with_value(value, tier="FOG"):
    return f"start_s,end_s,{tier}\n1.5,4.25,Trembling\n7,9,{value}\n61,63,FOG\n"


def test_values_that_say_or_deny_freezing(read):
    for value in (
        "noFOG",
        "not a freeze",
        "FOG: no",
        "kein FoG",
        "pas de FOG",
        "pre-FOG",
        "FOG-free gait",
        "0",
    ):
        assert read(with_value(value)).track().episodes == EXPECTED, value
    for value in ("FOG without trembling", "akinésie", "start hesitation", "Freezing_2", "yes"):
        assert len(read(with_value(value)).track().episodes) == 3, value
    assert len(read(with_value("leg wobble", "FOG_Type")).track().episodes) == 3


@pytest.mark.parametrize(
    "value", ["unsure", "FOG?", "possible FOG", "festination", "2", "turning", "no trembling"]
)
def test_an_open_value_is_asked_about(read, value):
    for use in (Annotations.track, content_of):
        with pytest.raises(NeedsInput, match="not clear whether") as asked:
            use(read(with_value(value)))
        assert (asked.value.setting, set(asked.value.choices)) == ("values", {"FOG", "Trembling", value})
    assert read(with_value(value), values=["fog", "trembling"]).track().episodes == EXPECTED
    assert content_of(read(with_value(value), values=["FOG", value])).doubts[0].endswith("named: Trembling.")
    with pytest.raises(NeedsInput, match="none of the values"):
        read(with_value(value), values=["FGO"]).track()


def test_an_export_of_several_files_is_read_one_at_a_time(read):
    content = "FOG\t\t1.5\t4.25\tx\ta.eaf\nFOG\t\t61.0\t63.0\tx\ta.eaf\nFOG\t\t3.0\t62.0\tx\tb.eaf\n"
    with pytest.raises(NeedsInput) as asked:
        read(content)
    assert (asked.value.setting, asked.value.choices) == ("recording", ("a.eaf", "b.eaf"))
    assert read(content, recording="a.eaf").track().episodes == EXPECTED


def test_one_freeze_that_fills_the_recording_must_be_confirmed(read):
    for content in (VIDEO + "start_s,end_s,FOG\n1,70,FOG\n", "start_s,end_s,FOG\n1500,4250,FOG\n"):
        with pytest.raises(NeedsInput, match="one freeze of"):
            read(content).track()
        assert len(read(content, values=["FOG"]).track().episodes) == 1
    assert "fills" in checks.doubt([Episode(1, 70)], 71) and "1 of its 2" in checks.doubt(EXPECTED, 30)
    assert checks.doubt(EXPECTED, 71) == ""
    with pytest.raises(FogError, match="None of its freezes"):
        checks.check_labels(EXPECTED[1:], 30, "marks")


def test_real_exports_by_tier(data):
    paths = sorted((data / "annotations").glob("*/*.txt"))
    assert len(paths) == 6
    for path in paths:
        raw = pd.read_csv(path, sep="\t")
        raw = raw[raw.filter(regex="(?i)fog_(type|trigger)").notna().any(axis=1)]
        spans = zip(raw["Begin Time - msec"] * 1e-3, raw["End Time - msec"] * 1e-3, strict=True)
        assert read_annotations(path).track().episodes == merged(Episode(*span) for span in spans)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            '<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><ANNOTATION_DOCUMENT>&e;</ANNOTATION_DOCUMENT>',
            "damaged",
        ),
        ("<ANNOTATION_DOCUMENT><TIER>", "cut short"),
        ("<html/>", "not from ELAN"),
        ("id,age\nA,60\n", "no columns for the begin"),
        ("Dauer - msec,Endzeit - msec,Ende - msec\n900,3000,1000\n", "no columns for the begin"),
        ("start_s,end_s\n5,2\n", "no annotations"),
        ("onset\tduration\ttrial_type\n1\t2\tbeep\n", "no columns for the begin"),
        ("start_s,end_s,duration_s\n1,3,2\n5,9,1\n", "Annotation 2 runs from 5 to 9 s"),
        ("FOG\t\t1.0\t3.0\t2.0\tx\nFOG\t\t5.0\t9.0\t1.0\tx\n", "Annotation 2 runs from 5 to 9 s"),
        ("Start - hh:mm:ss.ms,Start - msec,End - msec\n00:00:01.000,7000,9000\n", "both as 7 s and as 1 s"),
        ("start,end\n1,5\n1,13\n1,20\n", "Every annotation begins"),
        ("Start - PAL,End - PAL\n00:00:01:29,00:00:03:00\n", "frame 29"),
        (VIDEO + "start_s,end_s\n61,630\n", "video lasts 70 s"),
        ("Begin Time - msec,End Time - msec\n13.715,14.982\n", "unit"),
    ],
)
def test_refusals(read, content, cause):
    with pytest.raises(FogError, match=cause) as refusal:
        read(content)
    assert refusal.value.file == "marks"


CELLS = st.sampled_from(["", "FOG", "1.5", "-2", "900", "1e99", "nan", "00:01:02.5", "start", "end", "x"])
SOUND = "start\tend\n1.5\t00:01:02.5"


@given(
    st.lists(st.lists(CELLS, min_size=2, max_size=5).map("\t".join), min_size=1, max_size=5).map("\n".join)
)
@example(SOUND)
def test_any_table_gives_sound_episodes_or_our_error(read, content):
    try:
        annotations = read(content)
    except FogError as error:
        assert error.file == "marks" and content != SOUND
    else:
        for tier in annotations.tiers:
            found = annotations.track(tier, values=annotations.values(tier)).episodes
            assert all(0 <= each.start_s < each.end_s < 1e8 for each in found)


@given(
    st.lists(st.tuples(st.integers(0, 600_000), st.integers(250, 60_000)), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\n\n"]),
)
def test_any_sound_table_gives_its_episodes(read, marks, separator, newline):
    spans = [(start / 1000, (start + length) / 1000) for start, length in marks]
    rows = [("tier", "start_s", "end_s"), *(("FOG", f"{start:.3f}", f"{end:.3f}") for start, end in spans)]
    annotations = read(newline.join(map(separator.join, rows)))
    assert annotations.track().episodes == merged(Episode(*span) for span in spans)
