"""Live: start, watch and steer recordings."""

from datetime import datetime

import streamlit as st

from rigbench.acquisition.runs.requests import Kind
from rigbench.dashboard import access, markup, pickers, results, workspace
from rigbench.dashboard.monitor import monitor
from rigbench.dashboard.work import guarded
from rigbench.workflows import watching
from rigbench.workflows.commands.demo import start_example
from rigbench.workflows.recording import live_analysis, start_recording
from rigbench.workflows.sources import rig_for

WINDOWS = {"2 s": 2, "10 s": 10, "1 min": 60, "10 min": 600, "1 h": 3600, "1 day": 86400}


def new_recording() -> None:
    name = pickers.rig_name("live rig")
    rig = pickers.rig(name) if name else None
    default = st.session_state.setdefault("new run", f"runs/{datetime.now():%Y-%m-%d_%H%M%S}")
    out = st.text_input("Folder of the run", default)
    duration = st.text_input("Duration", placeholder="Such as 48 h. Empty: until stopped")
    simulate = st.toggle("Simulated hardware", value=True)
    if st.button("Start recording", type="primary", disabled=not rig or access.read_only()) and rig:
        access.require_write()
        with st.spinner("Starting the recorder"):
            start_recording(rig, workspace.path(out), simulate=simulate, duration=duration or None)
        del st.session_state["new run"]
        pickers.choose("run", workspace.name_of(workspace.path(out)))
        st.rerun()


def send_request(now: watching.Status, kind: Kind, text: str = "", force: bool = False) -> None:
    """Send a request to the run's recorder, and confirm that on the page.

    Args:
        now: The run's status.
        kind: What to ask for.
        text: The channel to tare, or the marker's words.
        force: Whether to tare also under load.
    """
    with guarded():
        access.require_write()
        watching.request(now.folder, kind, text, force=force)
        st.toast(f"Sent: {kind}")


def controls(now: watching.Status) -> None:
    locked = access.read_only() or not now.recording
    with st.popover("Stop", disabled=locked):
        if st.button("Stop the rig and end the run", type="primary", disabled=locked):
            send_request(now, "stop")
    with st.popover("Tare", disabled=locked):
        tarable = [key for key, channel in now.rig.channels.items() if channel.tare != "never"]
        channel = st.selectbox("Channel to set to zero", tarable)
        effect = "That zeroes the reading only. Samples, limits and results keep their zero."
        force = st.checkbox("Also under load", help=effect)
        if st.button("Tare now", disabled=locked or not channel):
            send_request(now, "tare", channel or "", force)
    with st.popover("Marker", disabled=locked):
        words = st.text_input("What happened")
        if st.button("Set the marker", disabled=locked):
            send_request(now, "marker", words)
    alarmed = now.state in ("warning", "tripped") and not access.read_only()
    if st.button("Acknowledge", disabled=not alarmed, type="primary" if alarmed else "secondary"):
        send_request(now, "acknowledge")
    if not now.recording:
        with st.popover("Resume", disabled=access.read_only()), guarded():
            resume(now)


def resume(now: watching.Status) -> None:
    """A rig that tripped, or whose recorder died, starts only once the operator has answered."""
    answered = True
    if now.outcome == "tripped" or now.state == "stale":
        why = now.reason or "its recorder ended without closing it"
        st.warning(f"This run did not end well: {markup.literal(why)}")
        statement = "The cause is removed, and the rig is safe to start"
        answered = st.checkbox(statement, key=f"safe {now.folder} {now.time}")
    label = "Start the rig, and carry on with this run"
    if st.button(label, type="primary", disabled=not answered) and answered:
        access.require_write()
        with st.spinner("Starting the recorder"):
            rig = rig_for(now.folder, None)
            start_recording(rig, now.folder, simulate=now.simulated, resume=True)
        st.rerun()


def empty_state() -> None:
    st.info("Choose a run, start a new recording, or watch a simulated drive.")
    if st.button("Try an example", type="primary", disabled=access.read_only()):
        access.require_write()
        with st.spinner("Starting the simulated drive"):
            pickers.choose("run", workspace.name_of(start_example(workspace.root())))
        st.rerun()


runs = workspace.runs()
if runs and "last run" not in st.session_state:
    st.session_state["last run"] = runs[0]
bar = st.container(horizontal=True, vertical_alignment="bottom")
with bar:
    picked = pickers.select("Run", runs, "run", "Choose one")
    form = st.popover("New recording", key=f"new after {len(runs)}", disabled=access.read_only())
    with form, st.container(width=520), guarded():
        new_recording()
if picked is None:
    empty_state()
else:
    status = watching.status(workspace.path(picked))
    with bar:
        controls(status)
        with st.popover("View"):
            known = [reading.name for reading in status.readings]
            names = st.multiselect("Traces", known, known[:4])
            window = st.selectbox("Time shown", WINDOWS, 1)
    monitor(status, names, float(WINDOWS[window]), runs)
    results.downloads(lambda: live_analysis(status.folder), "run")
