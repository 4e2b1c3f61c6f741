"""The part of the Live page that redraws itself: state, readings, traces and the analysis."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import streamlit as st

from rigbench.acquisition.runs import open_run
from rigbench.core.channel import Channel
from rigbench.core.errors import RigbenchError
from rigbench.core.formatting import number
from rigbench.dashboard import markup, results, traces, workspace
from rigbench.dashboard.live_snapshot import Snapshot, follower
from rigbench.dashboard.work import guarded
from rigbench.workflows import watching

TICK_S = 0.2
_OVERVIEW_S = 1.0
_OVERVIEW_RUNS = 8


@st.fragment(run_every=TICK_S)
def monitor(
    first: watching.Status, names: Sequence[str], seconds: float, runs: Sequence[str]
) -> None:
    """Show the run whose status was `first`: the last `seconds` of the channels in `names`.

    Those of `runs` that are being recorded, or want attention, are shown at a glance.
    """
    with guarded():
        now = watching.status(first.folder)
        if (now.recording, now.state) != (first.recording, first.state):
            st.rerun()  # the buttons depend on these
        snapshot = follower(now.folder).latest(now)
        status = markup.html("status", now, _facts(now), [_reading(r) for r in now.readings])
        st.html(_overview(str(workspace.root()), runs[:_OVERVIEW_RUNS]) + status)
        _traces(now, snapshot, names, seconds)
        _forget_all_but(str(now.folder), snapshot.made)
        _analysis(str(now.folder), snapshot.made, snapshot)


def _facts(now: watching.Status) -> list[str]:
    return [
        f"Data of {datetime.fromtimestamp(now.wall):%Y-%m-%d %H:%M:%S}",
        f"Run time {timedelta(seconds=int(now.time))}",
        f"Disk left {number(now.disk_free_bytes / 1e9, 'GB', 3)}",
    ]


def _reading(reading: watching.Reading) -> tuple[watching.Reading, str, str]:
    limits = ", ".join(f"{key.replace('_', ' ')} {number(v)}" for key, v in reading.limits.items())
    limits = limits or "no limits"
    if reading.forced_tare:
        limits = f"less a forced tare of {number(reading.forced_tare)}; without it: {limits}"
    value = reading.value
    if value is None or not 1e-3 <= abs(value) < 1e4:
        return reading, number(value), limits
    decimals = 3 - max(math.floor(math.log10(abs(value))), 0)  # so that digits keep their places
    return reading, f"{value:.{decimals}f}", limits


def _traces(now: watching.Status, snapshot: Snapshot, names: Sequence[str], seconds: float) -> None:
    key = f"live traces {now.folder}".replace("__", "_")
    start = max(now.time - seconds, 0.0)
    span = traces.chosen_span(key) or (start, start + seconds)
    measured = open_run(now.folder).window(*span, names) if names else {}
    panels = []
    for reading in now.readings:
        if reading.name in measured:
            lines = {"measured": measured[reading.name]}
            model = snapshot.model.get(reading.name)
            if model is not None and model.time[0] < span[1] and model.time[-1] > span[0]:
                lines["model"] = model
            title = Channel(reading.name, reading.unit).label
            panels.append(traces.Panel(title, lines, reading.limits))
    traces.draw(panels, span, key, live=True)


@st.cache_data(max_entries=8, show_spinner=False)
def _analysis(run: str, made: float, _snapshot: Snapshot) -> None:
    """Cached, so that between snapshots Streamlit replays the figures instead of making them."""
    markup.show("findings", _snapshot.findings)
    markup.show("warnings", _snapshot.warnings)
    results.figures(_snapshot.figures, "live")
    for table in _snapshot.tables:
        markup.show("table", table)
    if _snapshot.events:
        markup.show("table", _snapshot.events)


def _forget_all_but(run: str, made: float) -> None:
    """Streamlit keeps a lock for every entry that a cache ever held, unless it is cleared."""
    last = st.session_state.get("snapshot shown")
    if last and last != (run, made):
        _analysis.clear(last[0], last[1], Snapshot())
    st.session_state["snapshot shown"] = run, made


@st.cache_data(ttl=_OVERVIEW_S, max_entries=8, show_spinner=False)
def _overview(root: str, runs: Sequence[str]) -> str:
    rigs = []
    for name in runs:
        with suppress(RigbenchError):
            now = watching.status(workspace.path(name))
            if now.state != "finished":
                values = (number(reading.value, reading.unit) for reading in now.readings[:2])
                rigs.append((name, now, ", ".join(values)))
    return markup.html("glance", rigs) if len(rigs) > 1 else ""
