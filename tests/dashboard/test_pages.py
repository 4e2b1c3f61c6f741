"""The pages' logic, through Streamlit's AppTest."""

from importlib import resources

import pytest
from streamlit.testing.v1 import AppTest

from rigbench.core import Channel, parse_rig
from rigbench.core.rig.roles import with_roles
from rigbench.core.rig.templates import templates
from rigbench.dashboard.markup import literal
from rigbench.workflows import record
from tests.workflows.recording.rigs import sine

PAGES = ["live", "logs", "model", "curves", "life"]


def opened(page, **chosen):
    app = AppTest.from_file(
        str(resources.files("rigbench.dashboard") / "app.py"), default_timeout=300
    )
    for key, value in chosen.items():
        app.session_state[f"last {key.replace('_', ' ')}"] = value
    return app.run().switch_page(f"views/{page}.py").run()


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def field(app, label):
    return next(box for box in app.text_input if box.label == label)


def shown(app):
    assert not app.exception
    page = " ".join(part.proto.body for part in app.get("html") if "<style>" not in part.proto.body)
    assert "a fault in rigbench" not in page
    return page


@pytest.mark.parametrize("page", PAGES)
def test_an_empty_page_offers_an_example(folder, page):
    app = opened(page)
    assert "rb-message error" not in shown(app)
    assert "Try an example" in [button.label for button in app.button]


def test_a_log_is_analysed_and_its_reading_corrected(folder):
    app = press(opened("logs", log="astm.csv"), "Analyse the whole log")
    assert "9 kN" in shown(app)
    assert "2.667 s" not in shown(app)
    app = press(field(app, "Rate").input("3 Hz").run(), "Analyse the whole log")
    assert "2.667 s" in shown(app)
    assert "has no unit" in shown(field(app, "Rate").input("3").run())


@pytest.mark.parametrize("page", ["logs", "curves"])
def test_a_bad_file_gives_a_message(folder, page):
    (folder / "junk.csv").write_bytes(bytes(range(256)) * 9)
    assert "rb-message error" in shown(opened(page, log="junk.csv", specimens="junk.csv"))


def test_nothing_outside_the_folder_is_read_or_written(folder):
    secret = folder.parent / "secret.csv"
    secret.write_text("x\n1\n2\n")
    curve = '[channels.load]\nfatigue = { load = "1 kN", stress = "1 MPa", curve = "../c.toml" }'
    (folder / "leak.toml").write_text(curve)
    for name in ("../secret.csv", str(secret)):
        assert "outside the folder" in shown(opened("logs", log=name))
    app = opened("logs", log="astm.csv", log_rig="leak.toml")
    assert "outside the folder" in shown(press(app, "Analyse the whole log"))
    app = press(field(app, "Save as").input("../rig.toml").run(), "Save the rig file")
    assert "outside the folder" in shown(app)
    assert not (folder.parent / "rig.toml").exists()


def test_a_rig_file_is_saved_once_and_never_replaced(folder):
    app = press(opened("life", life_rig="Template: hoist"), "Save the rig file")
    assert (folder / "rig.toml").read_text(encoding="utf-8") == templates()["hoist"]
    assert "the file exists" in shown(press(app, "Save the rig file"))


def test_the_example_specimens_are_fitted(folder):
    assert "Endurance limit" in shown(press(opened("curves"), "Try an example"))


def test_lives_without_loads_get_a_weibull_fit(folder):
    (folder / "lives.csv").write_text("hours,failed\n412,1\n608,1\n755,1\n980,1\n500,0\n1100,0\n")
    app = opened("curves", specimens="lives.csv")
    next(box for box in app.selectbox if box.label == "Model").select("weibull").run()
    assert "434.6 h" in shown(app)


def test_the_example_life_has_its_sweep(folder):
    page = shown(press(opened("life"), "Try an example"))
    assert "Crack" in page
    assert "hoist.carriage_mass" in page


def test_open_to_the_network_it_is_read_only(folder, monkeypatch):
    monkeypatch.setenv("RIGBENCH_NETWORK", "1")
    writing = {"Try an example", "Start recording", "Save the rig file"}
    for app in (opened("live", live_rig="Template: gearbox"), opened("logs", log="astm.csv")):
        assert {button.disabled for button in app.button if button.label in writing} == {True}


def test_a_password_guards_every_page(folder, monkeypatch):
    monkeypatch.setenv("RIGBENCH_NETWORK", "1")
    monkeypatch.setenv("RIGBENCH_PASSWORD", "sesame")
    app = opened("logs")
    assert not press(field(app, "Password").input("wrong").run(), "Sign in").selectbox
    field(app, "Password").input("sesame")
    assert [b.disabled for b in press(app, "Sign in").button if b.label == "Try an example"] == [
        False
    ]


def test_a_tripped_rig_is_resumed_only_after_an_answer(folder):
    record(sine(channels__force__limits={"trip_above": "850 N"}), folder / "run", simulate=True)
    app = opened("live")

    def resume():
        return next(button for button in app.button if button.label.startswith("Start the rig"))

    assert resume().disabled
    assert "above 850 N" in app.warning[0].value
    next(box for box in app.checkbox if "cause is removed" in box.label).check().run()
    assert not resume().disabled


def test_roles_point_a_template_at_a_log():
    channels = [Channel("M1", "kN m"), Channel("n"), Channel("Oil. temp", "°C")]
    roles = {"M1": ("torque", "kN m"), "n": ("speed", "Hz"), "Oil. temp": ("other", "°C")}
    rig = parse_rig(with_roles(parse_rig(templates()["gearbox"]), channels, roles).text)
    found = {key: (c.column, c.role) for key, c in rig.channels.items()}
    assert found == {
        "torque": ("M1", "torque"),
        "speed": ("n", "speed"),
        "Oil_temp": ("Oil. temp", "other"),
    }
    assert (rig.channels["speed"].unit, rig.gear.teeth) == ("Hz", (25, 75))


def test_a_code_span_cannot_be_left():
    assert literal("a ``b`\n![x](y)") == "``` a ``b` ![x](y) ```"
