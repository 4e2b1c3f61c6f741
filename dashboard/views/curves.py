"""Fatigue curves: load or edit specimens, fit them, and compare models and batches."""

from typing import Any

import pandas as pd
import streamlit as st

from rigbench.acquisition.specimen_tables.source import read_source
from rigbench.core.log import Progress
from rigbench.core.result import csv_bytes
from rigbench.dashboard import access, markup, pickers, results, workspace
from rigbench.dashboard.work import guarded, remembered
from rigbench.workflows.commands.fit import MODEL_NAMES, example_specimens, fit

EXAMPLE = "Example: simulated belt teeth"
BATCHES = "Example: three simulated batches"
BLANK = "A new table"


def specimens(name: str) -> pd.DataFrame:
    """The table to edit for the picked `name`: blank, an example, or read from the folder."""
    if name == BLANK:
        kinds = {"load [MPa]": "float64", "cycles": "float64", "runout": "bool"}
        return pd.DataFrame(columns=list(kinds)).astype(kinds)
    if name in (EXAMPLE, BATCHES):
        return example_specimens(batches=name == BATCHES)
    source = read_source(workspace.path(name), None)
    markup.show("warnings", source.warnings)
    return source.frame


def curve_options(columns: list[str]) -> dict[str, Any]:
    """Draw the inputs of an S-N fit to a table with these `columns`, and return their values."""
    methods = {"likelihood": "ml", "least squares": "least-squares"}
    method = methods[st.selectbox("Method", methods, width=200)]
    survival = st.number_input("Survival [%]", 50.0, 99.99, 90.0, 1.0, width=200) / 100
    by = st.selectbox("Batches by", columns, None, placeholder="One batch", width=200)
    optional: dict[str, Any] = {"placeholder": "As in the table", "width": 200}
    measure = st.selectbox("The load is the", ["amplitude", "range", "maximum"], None, **optional)
    ratio = st.number_input("Minimum over maximum load", value=None, **optional)
    runout_at = st.number_input("Run-out at [cycles]", 1, value=None, **optional)
    options: dict[str, Any] = {"method": method, "survival": (0.5, survival), "by": by}
    return options | {"measure": measure, "ratio": ratio, "runout_at": runout_at}


def weibull_options() -> dict[str, Any]:
    """Draw the inputs of a Weibull fit, and return their values."""
    survival = st.number_input("Survival [%]", 50.0, 99.99, 90.0, 1.0, width=200) / 100
    shape = st.number_input("Known shape", 0.1, 100.0, None, placeholder="Fitted", width=200)
    texts = {
        "life": st.text_input("Life that a test is to show", placeholder="As fitted", width=200),
        "unit": st.text_input("Unit of the lives", placeholder="As in the table", width=200),
        "runout_at": st.text_input("Suspended at", placeholder="As in the table", width=200),
    }
    return {"survival": (0.5, survival), "shape": shape} | {k: v or None for k, v in texts.items()}


def page() -> None:
    campaigns = sorted({run.rpartition("/")[0] or "." for run in workspace.runs()})
    label = "Specimen table, or a folder of runs"
    name = pickers.log(label, "specimens", [BLANK, EXAMPLE, BATCHES, *campaigns])
    if name is None:
        st.info("Choose a table with the columns load, cycles and runout, or start a new one.")
        if st.button("Try an example", type="primary"):
            pickers.choose("specimens", EXAMPLE)
            st.rerun()
        return
    left, right = st.columns([3, 2])
    with left:
        rows = specimens(name)
        table = st.data_editor(rows, num_rows="dynamic", height=290, key=f"rows of {name}")
        table = table.dropna(how="all").reset_index(drop=True)
        table.attrs["name"] = name
    with right, st.container(horizontal=True):
        model = st.selectbox("Model", MODEL_NAMES, MODEL_NAMES.index("kinetic"), width=200)
        options = weibull_options() if model == "weibull" else curve_options([*table.columns])
    buttons = right.container(horizontal=True)
    buttons.download_button("Download the specimens", csv_bytes(table), "specimens.csv", "text/csv")
    if table.empty:
        st.info("Add a row for each specimen.")
        return

    def work(progress: Progress) -> results.Shown:
        return results.Shown(fit(table, model, progress=progress, **options))

    shown = remembered("fit", (name, csv_bytes(table), model, options), "Fitting", work)
    curves: dict[str, str] = getattr(shown.result, "files", dict)()
    if curves:
        with buttons, st.popover("Save the curve", disabled=access.read_only()), guarded():
            folder = st.text_input("Into the folder", "curves")
            if st.button("Save, for a rig file to name"):
                for file, text in curves.items():
                    saved = workspace.save(f"{folder}/{file}", text.encode())
                    markup.message(f"Saved {saved}.", "done")
    results.show(shown, "fit")


page()
