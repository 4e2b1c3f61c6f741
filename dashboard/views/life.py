"""Life: what ends first, where the damage goes, crack growth, and sweeps."""

import streamlit as st

from rigbench.acquisition.log_search import fingerprint
from rigbench.analysis.life.sweep import parse_sweeps
from rigbench.core.log import Progress
from rigbench.dashboard import pickers, results, workspace
from rigbench.dashboard.work import is_remembered, remembered
from rigbench.workflows import life
from rigbench.workflows.sources import rig_for

EXAMPLE_SWEEP = "hoist.carriage_mass = 2000, 2500, 3000 kg\nhoist.lift_height = 5, 15, 30 m"


def page() -> None:
    left, right = st.columns([2, 3])
    with left:
        rig_name = pickers.rig_name("life rig")
    with right:
        name = pickers.log(
            "Log or table of the duty; without one, the model's or the nominal load", "life log"
        )
    path = workspace.path(name) if name else None
    if rig_name is None and not (path and path.is_dir()):
        st.info(
            "Choose a rig with tooth strength, bearings, wear, a crack, a belt or an S-N curve."
        )
        if st.button("Try an example", type="primary"):
            pickers.choose("life rig", f"{pickers.TEMPLATE}hoist")
            pickers.choose("life log", None)
            st.session_state["sweep"] = EXAMPLE_SWEEP
            st.session_state["life wanted"] = True
            st.rerun()
        return
    rig = pickers.rig(rig_name, None if rig_name else rig_for(path, None))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = "Sweep: a key and its values on each line"
        typed = st.text_area(label, key="sweep", height=80, placeholder=EXAMPLE_SWEEP)
        pressed = st.button("Work out the life", type="primary")
    sweep = parse_sweeps(line for line in typed.splitlines() if line.strip())
    inputs = rig.text, sweep, name, fingerprint(path) if path and path.is_file() else None

    def work(progress: Progress) -> results.Shown:
        return results.Shown(life(rig, path, sweep=sweep, progress=progress))

    if pressed or st.session_state.pop("life wanted", False) or is_remembered("life", inputs):
        results.show(remembered("life", inputs, "Working out the life", work), "life")


page()
