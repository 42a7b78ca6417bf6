import dataclasses
import datetime
import html
import io
import re
import unicodedata

import pypdf
import pytest

from fogcore import FogError, clinical
from fogcore.casebook import Casebook
from fogcore.record.demonstration import demonstration_patient, demonstration_visits
from fogcore.record.letter import letter_of
from fogcore.record.patient import Patient
from fogcore.record.visits import visit_of
from fogcore.report import content, pdf, report_bytes
from fogcore.severity import Questionnaire
from tests.support.visits import rated

CODE = '<b>Zoë</b> #read("x") $1$ Иван 患者'


def pages_of(document):
    texts = (page.extract_text() for page in pypdf.PdfReader(io.BytesIO(document)).pages)
    return [squeezed(text) for text in texts]


def squeezed(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


@pytest.fixture(scope="module")
def patient():
    return dataclasses.replace(demonstration_patient(), code=CODE, notes="</script><script>alert(1)</script>")


@pytest.mark.slow
def test_the_letter_stands_alone_on_its_page_and_every_page_is_stamped(patient):
    visits = demonstration_visits(patient)
    letter = letter_of(patient, visits)
    first, *others = pages = pages_of(report_bytes(patient, ".pdf", visits=visits))
    said = [
        *letter.sentences(),
        *letter.since_lines(),
        *letter.review_lines(),
        letter.off_against_on.judgement(),
        *(f"{trial.figures.percent:.1f}%" for trial in patient.trials),
        *(finding.answer for slot, finding in letter.findings.items() if slot != "gait"),
        patient.notes,
        "Name Signature Date",
    ]
    assert [words for words in said if squeezed(words) not in first] == []
    assert not re.search("AUROC|F1|fold", first)
    assert not re.search("likelytobeafreezer|robabilityofbeingafreezer", "".join(pages))
    assert all(
        "DEMONSTRATION" in page and "Notamedicaldevice" in page and squeezed(CODE) in page for page in pages
    )
    rest = "".join(others)
    titles = ("Each trial", "Scalp maps", "Main reasons", "Figures and data quality", "Models", "Files and")
    places = [rest.index(squeezed(title)) for title in titles]
    assert places == sorted(places) and squeezed(patient.gait.card.summary) in rest
    assert sum("Timelineof" in page for page in pages) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "paper", "size"), [(1, "A4", (595, 842)), (24, "letter", (612, 792)), (60, "A4", (595, 842))]
)
def test_the_letter_keeps_to_one_page_whatever_the_visit(n, paper, size, monkeypatch):
    monkeypatch.setattr(content, "main_reasons", lambda patient, only: {})
    states, tasks = ("OFF", "ON"), ("turns", "doorway", "timed up and go")
    trials = tuple(rated(f"t{k}.csv", tasks[k % 3], states[k % 2], 40, 1 + k % 9) for k in range(n))
    patient = Patient("P1", trials=trials, notes="A long comment. " * 600, questionnaire=Questionnaire(9))
    before = visit_of(dataclasses.replace(patient, visit_date=datetime.date(2020, 1, 1)))
    document = report_bytes(patient, ".pdf", ["One.", "Two.", "Three."], visits=[before], paper=paper)
    first, *rest = pages_of(document)
    box = pypdf.PdfReader(io.BytesIO(document)).pages[0].mediabox
    assert (round(box.width), round(box.height)) == size
    assert "NameSignatureDate" in first and "2020-01-01" in first and "Caution:Three." in first
    assert first.count("Reviewed") == (n if n <= 24 else 6)
    assert "".join(rest).count("comment.") == 600 and f"t{n - 1}.csv" in "".join(rest)


def test_an_unknown_paper_is_refused():
    with pytest.raises(FogError, match="A4 or Letter"):
        report_bytes(Patient("P1", questionnaire=Questionnaire(3)), ".pdf", paper="A5")


def test_a_prediction_is_printed_beside_its_base_rate_until_something_outranks_it(cli, tmp_path):
    assert (
        cli("report", "--patient", "P", "--duration", 2, "--updrs3", 15, "--out", tmp_path / "r.pdf").code
        == 0
    )
    guess = clinical.classify(clinical.ClinicalFacts(2, 15))
    first = pages_of((tmp_path / "r.pdf").read_bytes())[0]
    assert (
        squeezed(f"{guess.percent} (could be {guess.shown_interval}) likely to be a freezer, where 40%")
        in first
    )
    pages = "".join(
        pages_of(report_bytes(Patient("P", freezer=guess, questionnaire=Questionnaire(8)), ".pdf"))
    )
    assert guess.percent not in pages and pages.count("seemedunlikely") == 1


def test_a_report_compares_with_the_same_patients_earlier_visits_only(cli, data_dir, tmp_path):
    def save(code, year, frozen_s):
        trials = (rated(f"{code} {year}", "turns", "OFF", 50, frozen_s),)
        return Casebook().save(Patient(code, datetime.date(year, 1, 1), trials=trials))

    for visit in (("P1", 2020, 5), ("P1", 2021, 10), ("P11", 2022, 20), ("P1", 2024, 30)):
        save(*visit)
    assert cli("report", "--visit", save("p1", 2023, 45), "--out", tmp_path / "r.html").code == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "he change since 2021-01-01 (20.0% to 90.0% OFF) is more than chance" in page
    Casebook().path.write_bytes(b"not a casebook" * 99)
    run = cli("report", "--patient", "P1", "--duration", 5, "--out", tmp_path / "r.html", "--json")
    assert "Earlier visits could not be looked up" in run.json[0]["notes"][0]


def test_a_character_that_no_font_has_is_spelt_out(monkeypatch):
    monkeypatch.setattr(pdf, "_drawable", lambda character: character != "ก")
    patient = Patient("Aก", severity=demonstration_patient().severity)
    assert "A[U+0E01]" in pages_of(report_bytes(patient, ".pdf"))[0]


@pytest.mark.slow
def test_the_html_has_the_same_findings_and_keeps_text_as_text(patient):
    page = report_bytes(patient, ".html").decode()
    assert "<b>Zoë" not in page and "<script>alert" not in page
    body = html.unescape(page[page.rindex("<body>") :])
    assert CODE in body
    assert all(finding.answer in body for finding in letter_of(patient).findings.values())
    assert all(words in body for words in letter_of(patient).sentences())


@pytest.mark.slow
def test_the_command_reports_real_files_with_no_demonstration_model(cli, data, tmp_path):
    imu, table = data / "imu/daphnet/dataset/S03R02.txt", data / "gait/shida/visit_means.csv"
    files = ("--imu", imu, "--eeg", data / "eeg/eegmmidb/S003R02.edf", "--gait", table)
    run = cli(
        "report", "--patient", "SUB05", *files, "--age", 70, "--duration", 9, "--out", tmp_path / "r.pdf"
    )
    assert run.code == 0 and "No probability of being a freezer is printed" in run.out, run.err
    pages = pages_of((tmp_path / "r.pdf").read_bytes())
    assert f"{cli('imu', 'detect', imu, '--json').json[0]['percent_time_frozen']:.1f}%" in pages[0]
    assert "Thispatientfreezes:6freezeswereseen" in pages[0] and "likelytobe" not in "".join(pages)
    assert "Timeline" in pages[0] and "Timeline" not in pages[1] and "Episodesin" in pages[0]
    assert "SUB05:NFOG-Q24of28,reported" in pages[0]
    assert "demonstration" not in "".join(pages).lower()


def test_another_patients_row_never_enters_a_report(cli, data, tmp_path):
    arguments = (
        "report",
        "--patient",
        "X",
        "--gait",
        data / "gait/shida/visit_means.csv",
        "--out",
        tmp_path / "r.html",
    )
    alone = cli(*arguments)
    assert alone.code == 2 and "--gait-id" in alone.err and not (tmp_path / "r.html").exists()
    assert cli(*arguments, "--age", 70, "--duration", 9).code == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "no NFOG-Q estimate" in page and "NFOG-Q about" not in page and "of 28" not in page
    assert cli(*arguments, "--gait-id", "SUB05").code == 0
    assert "SUB05: NFOG-Q 24 of 28" in (tmp_path / "r.html").read_text("utf-8")


def test_a_saved_visit_can_be_reported(cli, data_dir, tmp_path):
    visit = Casebook().save(Patient("P7", severity=demonstration_patient().severity))
    assert cli("report", "--visit", visit, "--out", tmp_path / "r.html", "--json").json[0]["demonstration"]
    assert "P7" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(("out", "cause"), [("r.docx", ".pdf or .html"), ("r.pdf", "no result")])
def test_a_report_that_cannot_be_made_is_refused(cli, tmp_path, out, cause):
    run = cli("report", "--patient", "P", "--out", tmp_path / out)
    assert run.code == 2 and cause in run.err


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".pdf", ".html"])
def test_a_report_has_each_trial_and_what_was_seen_of_each_freeze_and_by_whom(suffix):
    seen = {"manifestation": "akinetic", "trigger": "<i>rug</i>", "rater": "#Zoë"}
    trials = (rated("first", "turns", "OFF", 20, 10, **seen), rated("second", "turns", "ON", 40, 4))
    written = report_bytes(Patient("P1", trials=trials), suffix)
    text = "".join(pages_of(written)) if suffix == ".pdf" else squeezed(html.unescape(written.decode()))
    expected = ("medication OFF and ON", "50.0%", "10.0%", "Reviewed: #Zoë", "akinetic, trigger: <i>rug</i>")
    assert [words for words in expected if squeezed(words) not in text] == [] and b"<i>rug" not in written
