import logging
import sys
import traceback
from contextlib import closing

import pytest

from rigbench.acquisition.alerts import Alerter, send_trial
from rigbench.acquisition.alerts.redaction import run_redacted
from rigbench.core import parse_rig
from rigbench.core.block import Event
from rigbench.core.errors import InputError
from rigbench.core.rig.keys import parse_settings
from tests.acquisition.alerts.servers import SECRET, rig_with

URL = f"json://user:{SECRET}@127.0.0.1/hook"

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data")  # aiosmtpd's own


@pytest.fixture(autouse=True)
def _nothing_is_logged_or_printed(caplog, capfd):
    caplog.set_level(logging.CRITICAL, "mail.log")  # the server's side
    caplog.set_level(1)
    yield
    logged = [record.getMessage() for record in caplog.get_records("call")]
    assert SECRET not in f"{logged}{capfd.readouterr()}"


def refusal(action):
    with pytest.raises(InputError) as caught:
        action()
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        f'alerts = "{URL}"',
        f'[[alerts]]\nto = "{URL}"',
        *(f'[alerts]\n{key} = "{URL}"' for key in ("to", "heartbeat", "on", "hold_back", "url")),
        f'[alerts]\nto = ["RIGBENCH_ALERT", "{URL}"]',
        f'[alerts]\n"{URL}" = true',
        f'[alerts]\nto = "{SECRET}"',
        f'[alerts]\nto = {{ password = "{SECRET}" }}',
        f'[alerts]\nheartbeat = ["{SECRET}"]',
        "[alerts]",
    ],
)
def test_an_address_in_the_rig_file_is_refused_and_not_repeated(text):
    assert "environment variable" in refusal(lambda: parse_rig(text))


def test_an_address_in_a_mistyped_setting_is_not_repeated():
    assert "KEY=VALUE" in refusal(lambda: parse_settings([f"alerts.to {URL}"]))


@pytest.mark.parametrize("key", ["to", "heartbeat"])
@pytest.mark.parametrize("name", ["HTTPS_PROXY", "RIGBENCH_SAMPLES", "RIGBENCH_ALERT\n", "$PATH"])
def test_a_rig_file_can_name_no_other_variable(key, name):
    assert "begins with RIGBENCH_ALERT" in refusal(lambda: rig_with(**{key: name}))


@pytest.mark.parametrize("key", ["to", "heartbeat"])
@pytest.mark.parametrize(
    "content",
    [None, " ", SECRET, f"nosuch://{SECRET}", f"mailto://{SECRET}", f"http://[{SECRET}",
     f"http://127.0.0.1:{SECRET}/", f"file:///{SECRET}", f"http://127.0.0.1/{SECRET} é"],
)  # fmt: skip
def test_a_missing_or_unusable_variable_is_an_error_before_the_start(monkeypatch, key, content):
    monkeypatch.delenv("RIGBENCH_ALERT_X", raising=False)
    if content:
        monkeypatch.setenv("RIGBENCH_ALERT_X", content)
    words = refusal(lambda: Alerter(rig_with(**{key: "RIGBENCH_ALERT_X"}), "run", False))
    assert f"alerts.{key}: the environment variable RIGBENCH_ALERT_X" in words


def test_without_apprise_the_extra_is_named_and_a_heartbeat_still_works(web, monitor, monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    assert "rigbench[alerts]" in refusal(lambda: Alerter(rig_with(to="RIGBENCH_ALERT_WEB"), "", 0))
    assert send_trial(rig_with(heartbeat="RIGBENCH_HEARTBEAT"))[0].error is None


def test_failures_are_explained_without_the_address(web, mail, closed_port, monkeypatch):
    web.refusals = 1
    nobody = f"user:{SECRET}@127.0.0.1:{closed_port}/{SECRET}"
    causes = {
        web.url(): "the server answered with status 503",
        f"json://{nobody}": "the connection was refused",
        mail.url(f"{SECRET}2"): "the user name or the password was refused",
        mail.url() + "&mode=starttls": "the server does not offer this login or encryption",
    }
    monkeypatch.setenv("RIGBENCH_ALERTS", f'"{" ".join(causes)}"')
    monkeypatch.setenv("RIGBENCH_HEARTBEAT", f"http://{nobody}")
    deliveries = send_trial(rig_with(to="RIGBENCH_ALERTS", heartbeat="RIGBENCH_HEARTBEAT"))
    assert [one.error for one in deliveries] == [*causes.values(), "the connection was refused"]
    assert SECRET not in repr(deliveries)


def test_no_event_or_message_holds_the_address(web, monitor):
    web.refusals = monitor.refusals = 1
    rig = rig_with(to="RIGBENCH_ALERT_WEB", heartbeat="RIGBENCH_HEARTBEAT")
    with closing(Alerter(rig, "run", False)) as alerts:
        alerts.beat()
        alerts.notify(Event(1.0, "trip", "$RIGBENCH_ALERT_WEB ${RIGBENCH_HEARTBEAT}"))
    events = alerts.events(2.0)
    assert len(events) == 3
    assert SECRET not in f"{events}{web.taken}{rig.text}{rig!r}"


def test_only_what_is_logged_while_sending_is_withheld(caplog):
    logger = logging.getLogger("some.library")

    def crash():
        logger.error(URL)
        raise KeyError(URL)

    assert run_redacted(crash) == "the service did not take it"
    logger.error("other work")
    assert caplog.messages == ["other work"]
