"""The three jobs, in real Chromium."""

import os
import re
import zipfile
from contextlib import suppress

import numpy as np
import psutil
import pytest
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from rigbench.acquisition.runs import is_run, open_run
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.core import InputError
from rigbench.core.rig.templates import templates
from rigbench.workflows import watching
from tests.dashboard.browser import CHROMIUM, chromium, dashboard, drag, pick, press, span

pytestmark = [
    pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="Chromium is not installed"),
    pytest.mark.xdist_group("browser"),
]
expect.set_options(timeout=90_000)
NAME = "**a** ![i](http://127.0.0.1:9/i.png) <b>b</b> :red[c] $d$"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    assert CHROMIUM, "CI must install Chromium"
    folder = tmp_path_factory.mktemp("served")
    with dashboard(folder) as (server, address), chromium() as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        yield folder, server, address, page
    for run in filter(is_run, folder.rglob("*")):
        with suppress(InputError):
            watching.request(run, "stop")
    assert [url for url in requests if not url.startswith((address, "data:", "blob:"))] == []
    assert "Traceback" not in (folder / ".server.log").read_text()


def test_it_listens_on_this_computer_only(site):
    listening = [c for c in psutil.Process(site[1].pid).net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


def test_a_log_is_uploaded_zoomed_and_analysed(site, tmp_path):
    _, _, address, page = site
    time = np.arange(50_000) / 1000
    load = np.sin(2 * np.pi * time) * np.where(time < 25, 100, 10)
    header = f"time [s],{NAME} [N]"
    np.savetxt(tmp_path / "log.csv", np.c_[time, load], "%.3f", ",", header=header, comments="")
    page.goto(f"{address}/logs")
    press(page, "Upload")
    page.locator("input[type=file]").set_input_files(tmp_path / "log.csv")
    expect(page.locator("canvas[aria-label]")).to_have_attribute("aria-label", f"{NAME} [N]")
    page.keyboard.press("Escape")
    press(page, "Analyse the whole log")
    card = page.locator(".rb-card").first
    expect(card).to_contain_text(f"Largest range, {NAME}")
    expect(card).to_contain_text("200 N")
    expect(page.locator(".js-plotly-plot").first).to_contain_text(NAME)
    with page.expect_download() as download:
        press(page, "Download the tables")
    with zipfile.ZipFile(download.value.path()) as archive:
        assert {"report.html", "results.json", "channels.csv"} <= set(archive.namelist())
    drag(page, 0.7, 0.9)
    press(page, "Analyse the stretch shown")
    expect(card.locator(".value")).to_have_text("20 N")


def test_a_model_differs_until_it_is_calibrated(site):
    _, _, address, page = site
    page.goto(f"{address}/model")
    press(page, "Try an example")
    verdict = page.locator(".rb-card .value").first
    expect(verdict).to_have_text("differs")
    for key in ("drum.stiffness", "drum.impact"):
        pick(page, "Parameters to change", f"drivetrain.bodies.{key}")
        expect(page.locator("code", has_text=key)).to_be_visible()
        page.keyboard.press("Escape")
    press(page, "Calibrate")
    expect(verdict).to_have_text("agrees")
    expect(page.get_by_text(re.compile(r"Before calibration, [1-9]\d* failed"))).to_be_visible()


def start(page, folder, name, text):
    (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    button = page.get_by_role("button", name="Start recording", exact=True)
    for tries_left in (1, 0):  # on a busy computer, a late redraw can close the form
        page.reload()
        press(page, "New recording")
        pick(page, "Rig file", f"{name}.toml")
        page.get_by_label("Folder of the run").fill(name)
        page.get_by_label("Folder of the run").press("Enter")
        with suppress(*[BrowserTimeout] * tries_left):
            button.click(timeout=30_000)
            break
    expect(page.get_by_role("combobox", name="Run")).to_have_value(name)


def test_a_trip_shows_until_it_is_acknowledged(site):
    folder, _, address, page = site
    page.goto(address)
    start(page, folder, "tripping", templates()["gearbox"].replace('"1800 rpm"', '"1000 rpm"'))
    expect(page.locator(".rb-banner .state")).to_have_text("TRIPPED")
    expect(page.locator(".rb-reading.tripped")).to_contain_text("speed")
    expect(page.get_by_role("button", name="Resume", exact=True)).to_be_visible()
    while is_being_written(folder / "tripping"):
        page.wait_for_timeout(100)
    press(page, "Acknowledge")
    expect(page.locator(".rb-banner .state")).to_have_text("FINISHED")


def test_a_live_rig_is_watched_and_outlives_the_dashboard(site):
    folder, server, address, page = site
    page.goto(address)
    start(page, folder, "steady", templates()["gearbox"])
    expect(page.locator(".rb-banner .state")).to_have_text("RUNNING")
    torque = page.locator(".digits").first
    expect(torque).not_to_have_text(torque.inner_text())
    expect(page.locator(".rb-card", has_text="Quasi-static K_int")).to_be_visible()
    press(page, "Freeze")
    expect(page.get_by_text("Frozen: back to live")).to_be_visible()
    frozen = span(page)
    press(page, "Marker")
    page.get_by_label("What happened").fill(NAME)
    page.get_by_label("What happened").press("Enter")
    press(page, "Set the marker")
    expect(page.get_by_role("cell", name=NAME)).to_be_visible()
    assert span(page) == frozen

    server.kill()
    expect(page.locator("body")).to_have_class("rb-offline")
    run, before = open_run(folder / "steady"), watching.status(folder / "steady").time
    while watching.status(run.folder).time < before + 1:
        assert watching.status(run.folder).recording
    assert not any(run.state().lost_s.values())
