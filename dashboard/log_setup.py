"""On the Logs page: how a log is read, and what its channels are."""

from typing import Any, get_args

import pandas as pd
import streamlit as st

from rigbench.core.log import Log
from rigbench.core.rig.channels import Role
from rigbench.core.rig.keys import parse_value
from rigbench.core.rig.model import Rig
from rigbench.core.rig.reading import ReadOptions
from rigbench.core.rig.reference import meanings
from rigbench.core.rig.roles import keys_of, with_roles
from rigbench.dashboard import markup, pickers
from rigbench.reports.document import Table


def corrected_reading(rig: Rig, key: str) -> Rig:
    """Draw a field for each guess of the reader, and return the rig with what was typed.

    Args:
        key: Keeps the fields of one log apart from those of another.
    """
    st.caption("Fill in only what was guessed wrong.")
    changes: dict[str, Any] = {}
    with st.container(horizontal=True):
        for name, meaning in meanings(ReadOptions).items():
            label = name.replace("_", " ").capitalize()
            typed = st.text_input(label, key=f"{name} of {key}", help=meaning, width=150)
            if typed.strip():
                changes[f"log.{name}"] = parse_value(typed)
    return rig.changed(changes) if changes else rig


def show_reading(log: Log) -> None:
    """Show the settings with which the log was read."""
    markup.show("table", Table("", ["Setting", "As read"], list(log.how.items())))


def assigned_roles(rig: Rig, log: Log, key: str) -> Rig:
    """Draw a table in which the user gives channels roles and units, and return the rig so edited.

    Args:
        key: Keeps the edits of one log and rig apart from those of another.
    """
    keys = keys_of(rig, log.channels)
    listed = {name: rig.channels[key] for name, key in keys.items()}
    names = [channel.name for channel in log.channels]
    roles = [listed[name].role if name in listed else None for name in names]
    units = [c.unit or (listed[c.name].unit if c.name in listed else None) for c in log.channels]
    rows = pd.DataFrame({"Channel": names, "Role": roles, "Unit": units}, dtype="string")
    st.caption("Once any channel has a role, only those with one are analysed.")
    columns = {"Role": st.column_config.SelectboxColumn(options=get_args(Role))}
    edited = st.data_editor(
        rows, key=f"roles of {key}", hide_index=True, disabled=["Channel"], column_config=columns
    )
    if not edited.equals(rows):
        cells = edited.fillna("").to_numpy().tolist()
        rig = with_roles(rig, log.channels, {n: (r, u.strip() or None) for n, r, u in cells if r})
    pickers.save_rig(rig.text, "roles")
    return rig
