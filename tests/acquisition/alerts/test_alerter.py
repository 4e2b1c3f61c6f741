import base64
import re
import threading
import time
from contextlib import closing

import pytest

from rigbench.acquisition.alerts import Alerter, Delivery, addresses, outbox, send_trial, senders
from rigbench.core import parse_rig
from rigbench.core.block import Event
from rigbench.core.errors import InputError
from tests.acquisition.alerts.servers import SECRET, rig_with, until, web_server

WEB, MAIL, BEAT = "RIGBENCH_ALERT_WEB", "RIGBENCH_ALERT_MAIL", "RIGBENCH_HEARTBEAT"
TRIP = Event(12.5, "trip", "oil reached 96 °C", "oil")
WARNING = Event(3.0, "warning", "oil reached 81 °C", "oil")

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data")  # aiosmtpd's own


def told(rig, *events, simulated=False):
    with closing(Alerter(rig, "run 7", simulated)) as alerts:
        for event in events:
            alerts.notify(event)
    return alerts.events(20.0)


def test_without_the_table_nothing_is_done():
    before = set(threading.enumerate())
    alerts = Alerter(parse_rig(""), "run", False)
    alerts.notify(TRIP)
    alerts.beat()
    assert set(threading.enumerate()) <= before
    alerts.close()
    assert alerts.events(0.0) == []
    with pytest.raises(InputError, match="nobody to alert"):
        send_trial(parse_rig(""))


@pytest.mark.parametrize("simulated", [False, True])
def test_a_mail_names_the_rig_the_run_the_item_the_time_and_the_reason(mail, simulated):
    events = told(rig_with(to=MAIL), TRIP, simulated=simulated)
    (letter,) = mail.taken
    assert letter["Subject"] == ("Rig 2 (simulated): Trip" if simulated else "Rig 2: Trip")
    text = letter.get_body(["plain"]).get_content()
    for fact in ("oil reached 96 °C", "Rig 2", "run 7", "Gearbox G7", "0042", "12.5 s"):
        assert fact in text
    assert re.search(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d[-+]\d\d:\d\d", text)
    assert ("simulated" in text) == simulated
    assert events == [Event(20.0, "alert", f'Sent to {MAIL} (E-Mail): "Trip: {TRIP.message}"')]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, {"warning", "trip", "failure", "runout", "device_lost", "interrupted"}),
        ({"on": "end"}, {"completed", "stopped"}),
        ({"on": ["start", "cleared"]}, {"start", "resume", "cleared"}),
    ],
)
def test_only_the_chosen_kinds_are_told(web, keys, expected):
    kinds = "warning trip failure runout device_lost interrupted completed stopped start resume"
    kinds += " cleared device_back marker tare alert alert_failed"
    told(rig_with(to=WEB, **keys), *(Event(1.0, kind, f"<{kind}>") for kind in kinds.split()))
    assert set(re.findall(r"<(\w+)>", str(web.taken))) == expected


def test_users_text_stays_text(mail, web, monkeypatch):
    monkeypatch.setenv(MAIL, mail.url() + "&format=html")
    monkeypatch.setenv(WEB, web.url() + "&format=markdown")
    text = "<img src=x> ![a](b) @everyone\r\nBcc: x@rig.invalid \udc80{0} ${HOME}"
    rig = rig_with(to=[MAIL, WEB]).changed({"test.item": text[:50], "name": text[:50]})
    told(rig, Event(1.0, "trip", text))
    (letter,), (post,) = mail.taken, web.taken
    html = letter.get_body(["html"]).get_content()
    assert "<img" not in html and "&lt;img" in html and letter["Bcc"] is None
    assert not re.search(r"(?<!\\)[<\[]|@everyone|^Bcc", post["title"] + post["message"], re.M)
    assert "HOME" in post["message"]


@pytest.mark.parametrize("name", ["web", "mail"])
def test_a_refused_alert_is_tried_again_until_it_is_taken_once(request, name):
    server = request.getfixturevalue(name)
    server.refusals = 3 if name == "web" else 1
    events = told(rig_with(to=f"RIGBENCH_ALERT_{name.upper()}"), TRIP)
    assert (len(server.taken), server.refusals) == (1, 0)
    assert [event.kind for event in events] == ["alert_failed", "alert"]


def test_a_hanging_address_holds_up_neither_the_loop_nor_another_address(web, monkeypatch):
    web.answering.clear()
    with web_server() as other:
        monkeypatch.setenv(WEB, f"{web.url()}, {other.url()}")
        alerts = Alerter(rig_with(to=WEB, wait_at_end="0 s"), "run", False)
        alerts.notify(WARNING)
        until(lambda: web.requests and alerts.events(0.0))
        alerts.notify(TRIP)
        until(lambda: len(web.requests) == 2 and alerts.events(0.0))  # the trip is tried as well
        alerts.close()
    assert [post["type"] for post in other.taken] == ["warning", "failure"] and not web.taken
    trip, warning = alerts.events(9.0)
    assert (warning.kind, trip.kind) == ("alert_failed", "alert_failed")
    assert "may not have arrived" in warning.message
    assert re.search("address 1 .* given up, .*Trip: oil", trip.message)


def test_what_a_dead_server_never_took_is_given_up_at_the_end(closed_port, monkeypatch):
    monkeypatch.setattr(outbox, "FIRST_RETRY_S", 600)
    monkeypatch.setenv(WEB, f"json://127.0.0.1:{closed_port}/hook")
    with closing(Alerter(rig_with(to=WEB, wait_at_end="50 ms"), "run", False)) as alerts:
        alerts.notify(TRIP)
        (first,) = until(lambda: alerts.events(0.0))
    (last,) = alerts.events(0.0)
    assert re.search("tried again .*connection was refused.*Trip: oil", first.message)
    assert re.search("given up.*connection was refused.*Trip: oil", last.message)


def test_attempts_that_never_end_are_left_behind_but_only_a_few(web, monkeypatch):
    monkeypatch.setattr(addresses, "ATTEMPT_S", 0.01)
    web.answering.clear()
    (address,) = addresses.addresses_of(rig_with(to=WEB))
    errors = {address.send(addresses.Message("a", "b", "info")) for _ in range(20)}
    assert errors == {"the server did not answer in time"}
    until(lambda: len(web.requests) >= 4)
    assert len(web.requests) == 4
    monkeypatch.setattr(addresses, "ATTEMPT_S", 60)
    web.answering.set()
    until(lambda: address.send(addresses.Message("a", "b", "info")) is None)


def test_a_trip_passes_a_flood_of_warnings_which_is_summed_up(web):
    with closing(Alerter(rig_with(to=WEB), "run", False)) as alerts:
        alerts.notify(WARNING)
        until(lambda: web.taken)
        for n in range(2000):
            alerts.notify(Event(n, "warning", f"oil reached {80 + n / 100} °C", "oil"))
        alerts.notify(TRIP)
        until(lambda: len(web.taken) == 2)
    titles = [post["title"] for post in web.taken]
    assert titles == ["Rig 2: Warning", "Rig 2: Trip", "Rig 2: Warning and 1999 more"]
    assert re.search("2000 times.*99.99 °C", web.taken[2]["message"])


def test_the_summary_comes_by_itself(web):
    with closing(Alerter(rig_with(to=WEB, hold_back="50 ms"), "run", False)) as alerts:
        alerts.notify(WARNING)
        alerts.notify(Event(4.0, "warning", "oil reached 82 °C", "oil"))
        assert until(lambda: "82 °C" in str(web.taken))


def test_heartbeats_come_only_while_the_loop_turns(monitor):
    with closing(Alerter(rig_with(heartbeat=BEAT, heartbeat_every="1 ms"), "run", False)) as alerts:
        alerts.beat()
        until(lambda: monitor.taken)
        time.sleep(0.05)
        assert len(monitor.requests) == 1
        until(lambda: alerts.beat() or len(monitor.taken) > 2)
    assert alerts.events(0.0) == []
    request = monitor.requests[0]
    assert (request.command, request.path) == ("GET", f"/{SECRET}?key={SECRET}&rto=60")
    assert base64.b64decode(request.headers["Authorization"][6:]) == f"user:{SECRET}".encode()


def test_a_failing_heartbeat_is_retried_early_and_makes_two_events(monitor, monkeypatch):
    monkeypatch.setattr(senders, "HEARTBEAT_RETRY_S", 0.001)
    monitor.refusals = 4
    with closing(Alerter(rig_with(heartbeat=BEAT, heartbeat_every="1 h"), "run", False)) as alerts:
        until(lambda: alerts.beat() or monitor.taken)
        for _ in range(1000):
            alerts.beat()
    failed, again = alerts.events(0.0)
    assert (failed.kind, again.kind, len(monitor.requests)) == ("alert_failed", "alert", 5)
    assert "status 503" in failed.message


def test_a_hanging_monitor_holds_up_nothing(monitor):
    monitor.answering.clear()
    rig = rig_with(heartbeat=BEAT, heartbeat_every="1 ms", wait_at_end="0 s")
    with closing(Alerter(rig, "run", False)) as alerts:
        until(lambda: alerts.beat() or monitor.requests)
    assert [event.kind for event in alerts.events(0.0)] == ["alert_failed"]


def test_a_trial_reaches_each_address_once_and_says_what_failed(web, mail, monitor):
    web.refusals = 1
    assert send_trial(rig_with(to=[MAIL, WEB, MAIL], heartbeat=BEAT)) == [
        Delivery(f"{MAIL} (E-Mail)", None),
        Delivery(f"{WEB} (JSON)", "the server answered with status 503"),
        Delivery(f"{BEAT} (heartbeat)", None),
    ]
    assert [letter["Subject"] for letter in mail.taken] == ["Rig 2: Trial alert"]
    assert (len(web.requests), len(monitor.taken)) == (1, 1)
