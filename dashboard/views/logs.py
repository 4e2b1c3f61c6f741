"""Logs: open one, correct how it is read, zoom, overlay others, and analyse."""

import streamlit as st

from rigbench.acquisition.log_search import fingerprint
from rigbench.analysis.signals.counter_detection import kind_from_name
from rigbench.analysis.warning_groups import grouped
from rigbench.core.log import Log, Progress
from rigbench.core.rig.model import Rig
from rigbench.dashboard import log_setup, markup, pickers, results, traces, workspace
from rigbench.dashboard.work import remembered
from rigbench.reports.channels import overlays
from rigbench.workflows import analyze
from rigbench.workflows.sources import open_source, rig_for
from rigbench.workflows.zoom import overlaid, zoom


def explore(log: Log, rig: Rig, name: str, inputs: object) -> tuple[traces.Span | None, list[str]]:
    """Draw the chart of a log, with pickers of its channels and of logs to lay over it.

    Args:
        name: The log's name in the served folder.
        inputs: The log is read again when these change.

    Returns:
        The stretch zoomed into, in s, if any, and the names of the other logs.
    """
    left, right = st.columns([3, 2])
    known = {channel.name: channel for channel in log.channels}
    first = sorted(known, key=lambda each: bool(kind_from_name(known[each])))[:3]
    names = left.multiselect("Channels", known, first, key=f"channels of {name}")
    others = right.multiselect("Lay other logs over it", [n for n in workspace.logs() if n != name])
    key = f"traces of {name}".replace("__", "_")
    span = traces.chosen_span(key)

    def panels(progress: Progress) -> list[traces.Panel]:
        lines = {c: {name: trace} for c, trace in zoom(log, names, span, progress=progress).items()}
        for other in others:
            opened = open_source(workspace.path(other), rig, conditioned=False)
            for channel, trace in overlaid(log, opened, names, span, progress=progress).items():
                lines[channel][other] = trace
        return [traces.Panel(known[channel].label, lines[channel]) for channel in names]

    if names:
        drawn = remembered("zoom", (inputs, names, others, span), "Reading the log", panels)
        axis = "time [s]" if known[names[0]].rate_hz else "sample"
        traces.draw(drawn, span or traces.extent(drawn), key, axis=axis)
    return span, others


def analysis(
    log: Log, rig: Rig, span: traces.Span | None, others: list[str], inputs: object
) -> None:
    """Draw the buttons that analyse the log, and the results once one is pressed.

    Args:
        span: The stretch zoomed into, in s, if any.
        others: The names of the logs to compare it with.
        inputs: The results are withdrawn when these change.
    """
    with st.container(horizontal=True, vertical_alignment="bottom"):
        slope = st.number_input("S-N slope", 1.0, 50.0, rig.rainflow.slope, 0.5, width=140)
        whole = st.button("Analyse the whole log", type="primary")
        part = st.button("Analyse the stretch shown", disabled=span is None)
    if whole or part:
        st.session_state["analysed"] = repr((inputs, slope, others)), span if part else None
    asked, stretch = st.session_state.get("analysed", (None, None))
    if asked != repr((inputs, slope, others)):
        return
    ends = zip(("conditioning.start", "conditioning.end"), stretch or (), strict=False)
    cut = rig.changed({key: f"{time!r} s" for key, time in ends})

    def work(progress: Progress) -> tuple[results.Shown, list[object]]:
        main = analyze(log, cut, slope=slope, progress=progress)
        rest = [
            analyze(workspace.path(other), rig, slope=slope, progress=progress) for other in others
        ]
        return results.Shown(main), overlays([main, *rest]) if rest else []

    shown, compared = remembered("analysis", (asked, stretch), "Analysing", work)
    if stretch:
        markup.message(f"Only the stretch from {stretch[0]:.9g} s to {stretch[1]:.9g} s.")
    if compared:
        markup.show("heading", "The logs side by side", "The other logs are analysed whole.")
        results.figures(compared, "overlay")
    results.show(shown, "analysis")


def page() -> None:
    name, rig_name = pickers.log_and_rig("log rig", "None, or a run's own")
    if name is None:
        return
    path = workspace.path(name)
    rig = pickers.rig(rig_name, rig_for(path, None) if path.is_dir() else None)
    reading = st.expander("How it was read")
    with reading:
        rig = log_setup.corrected_reading(rig, name)
    opening = name, fingerprint(path) if path.is_file() else None, rig.log, rig.channels
    log = remembered(
        "log", opening, "Opening the log", lambda _: open_source(path, rig, conditioned=False)
    )
    with reading:
        log_setup.show_reading(log)
    with st.expander("Roles and units"):
        rig = log_setup.assigned_roles(rig, log, f"{name} {rig_name}")
    for warning in grouped(log.warnings, {channel.name for channel in log.channels}):
        markup.message(workspace.shortened(warning), "warning")
    span, others = explore(log, rig, name, (name, fingerprint(path), rig.text))
    analysis(log, rig, span, others, (opening, rig.text))


page()
