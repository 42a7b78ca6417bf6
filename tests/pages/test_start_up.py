"""However the dashboard is installed and started, it is whole and stays on this computer."""

import json
import socket
import subprocess
import sys
import zipfile

import psutil
import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from fogcore.cli.serve import streamlit_arguments
from fogcore.core.cards import NOT_A_DEVICE
from fogcore.errors import FogError
from tests.support import tour
from tests.support.browser import ROOT, SETTLED, Tab, pip, serving


def check_first_request(browser, server, address):
    """Open a link to a page as the server's first request, and return the tab."""
    tab = Tab(browser, server).open(address)
    tab.sees(NOT_A_DEVICE, "Gait timeline", within=tab.sidebar)
    tab.until(tab.page.get_by_test_id("stSidebarLogo").is_visible)
    listening = [
        c.laddr.ip for c in psutil.Process(server.process.pid).net_connections() if c.status == "LISTEN"
    ]
    assert listening == ["127.0.0.1"]
    assert tab.foreign_requests == []
    return tab


def test_plain_streamlit_run_from_another_folder(browser, tmp_path):
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        ROOT / "app.py",
        "--server.headless=true",
        "--server.port={port}",
    ]
    with serving(tmp_path, command=command, cwd=tmp_path, env={"PYTHONPATH": ""}) as server:
        tab = check_first_request(browser, server, "severity")
        assert tab.page.url.endswith("severity")
        tab.close()


def test_the_demonstration_has_uploads_and_casebook_off(browser, serve, tmp_path):
    with serve(tmp_path, "--demo") as server:
        tab = check_first_request(browser, server, "severity")
        tab.sees("Overview", without=["Casebook", "Save"], within=tab.sidebar)
        assert not tab.page.get_by_test_id("stFileUploader").count()
        tour.at(tab.open("casebook"), 1).sees(without=["Reviews saved"])
        assert not server.data_dir.exists() and tab.foreign_requests == []
        tab.close()


@pytest.mark.slow
def test_an_install_from_git_has_all_that_the_wheel_has(wheel, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    pip("install", f"git+{ROOT.as_uri()}", "--target", tmp_path, "--no-compile")
    packed = [name for name in zipfile.ZipFile(wheel).namelist() if name.startswith("fogcore/")]
    assert [name for name in ("bin/fogcore", *packed) if not (tmp_path / name).is_file()] == []


@pytest.mark.slow
def test_a_wheel_carries_every_script_and_model(wheel):
    sizes = {entry.filename: entry.file_size for entry in zipfile.ZipFile(wheel).infolist()}
    scripts = [
        f"fogcore/_dashboard/{path.relative_to(ROOT).as_posix()}" for path in ROOT.glob("pages/**/*.js")
    ]
    models = [path.relative_to(ROOT).as_posix() for path in ROOT.glob("fogcore/bundled/*.fogmodel")]
    assert scripts and models and {*scripts, *models} <= set(sizes)
    assert sum(sizes[name] for name in models) < 15e6


def test_the_driver_knows_streamlits_messages():
    sent, received = BackMsg.DESCRIPTOR.fields_by_name, ForwardMsg.DESCRIPTOR.fields_by_name
    numbers = (
        f"RERUN = {sent['rerun_script'].number}, NEW_SESSION = {received['new_session'].number}, "
        f"FINISHED = {received['script_finished'].number}, "
        f"FINISHED_EARLY = {ForwardMsg.FINISHED_EARLY_FOR_RERUN};"
    )
    assert numbers in SETTLED.read_text("utf-8")


def test_only_the_demonstration_may_listen_beyond_loopback():
    with pytest.raises(FogError, match="--demo"):
        streamlit_arguments(port=8501, demo=False, host="0.0.0.0", proxy_name=None, browser=False)
    arguments = streamlit_arguments(port=8501, demo=True, host="0.0.0.0", proxy_name=None, browser=False)
    assert "--server.address=0.0.0.0" in arguments


def test_a_port_in_use_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("serve", "--port", taken.getsockname()[1])
    assert run.code == 2 and "--port" in run.err


@pytest.mark.slow
def test_the_overview_and_the_command_load_no_heavy_library():
    code = (
        "import json, sys, pages.shared.frame, fogcore.cli.main as cli; cli.build();"
        "print(json.dumps(sorted(sys.modules)))"
    )
    loaded = json.loads(
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True).stdout
    )
    assert not {"torch", "shap", "mne", "sklearn", "numba", "scipy"} & set(loaded)
