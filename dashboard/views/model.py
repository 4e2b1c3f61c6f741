"""Model against measurement: compare, change a parameter, and calibrate."""

import streamlit as st

from rigbench.acquisition.log_search import fingerprint
from rigbench.core.log import Progress
from rigbench.core.rig.keys import parse_value
from rigbench.core.rig.model import Rig
from rigbench.dashboard import markup, pickers, results, workspace
from rigbench.dashboard.work import remembered
from rigbench.workflows.commands.compare import Comparison, calibratable, compare, load_measurement
from rigbench.workflows.sources import rig_for


def changed_parameters(rig: Rig, keys: list[str]) -> Rig:
    """Draw a field for each of the rig's `keys`, and return the rig with the typed values."""
    changes = {}
    with st.container(horizontal=True):
        for key in keys:
            unit = rig.unit(key)
            given = f"{rig.value(key):.6g}" + ("" if unit in (None, "1") else f" {unit}")
            typed = st.text_input(markup.literal(key), given, width=330)
            if typed != given:
                changes[key] = parse_value(typed)
    return rig.changed(changes) if changes else rig


def page() -> None:
    name, rig_name = pickers.log_and_rig("model rig", "Choose one; a run has its own")
    if name is None:
        return
    path = workspace.path(name)
    if rig_name is None and not path.is_dir():
        st.info("Choose the rig file that describes the model.")
        return
    given = pickers.rig(rig_name, None if rig_name else rig_for(path, None))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        keys = st.multiselect("Parameters to change or calibrate", calibratable(given))
        pressed = st.button("Calibrate", type="primary", disabled=not keys)
    rig = changed_parameters(given, keys)
    read = name, fingerprint(path) if path.is_file() else None, given.text
    measured = remembered(
        "measurement", read, "Reading the log", lambda p: load_measurement(path, given, progress=p)
    )
    inputs = repr((read, rig.text))
    if pressed:
        st.session_state["calibrated"] = inputs, keys
    fitted = keys if st.session_state.get("calibrated") == (inputs, keys) else []

    def work(progress: Progress) -> results.Shown:
        return results.Shown(compare(measured, rig, calibrate=fitted, progress=progress))

    shown = remembered("comparison", (inputs, fitted), "Running the model", work)
    if fitted and isinstance(shown.result, Comparison):
        with st.expander("Save the calibrated rig file"):
            pickers.save_rig(shown.result.rig.text, "calibrated")
    results.show(shown, "comparison")


page()
