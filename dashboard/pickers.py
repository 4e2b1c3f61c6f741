"""Choosing a log and a rig."""

import streamlit as st

from rigbench.core.rig.loading import parse_rig, read_rig_text
from rigbench.core.rig.model import Rig
from rigbench.core.rig.templates import templates
from rigbench.dashboard import access, markup, workspace
from rigbench.dashboard.work import guarded, progress

TEMPLATE = "Template: "


def choose(key: str, value: object) -> None:
    """Make a picker show `value` the next time that it is drawn."""
    st.session_state[f"next {key}"] = value


def select(label: str, options: list[str], key: str, placeholder: str) -> str | None:
    """A name from the list, or a typed path. It is kept while other pages are shown."""
    if f"next {key}" in st.session_state:
        st.session_state[key] = st.session_state.pop(f"next {key}")
    elif key not in st.session_state:
        st.session_state[key] = st.session_state.get(f"last {key}")
    picked = st.selectbox(
        label, options, index=None, key=key, placeholder=placeholder, accept_new_options=True
    )
    st.session_state[f"last {key}"] = picked
    return picked


def log(label: str = "Log or run", key: str = "log", more: list[str] | None = None) -> str | None:
    """A file or run of the served folder, or an upload."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        options = [*(more or ()), *workspace.logs()]
        picked = select(label, options, key, "Choose one, or type its path in the folder")
        with st.popover("Upload", disabled=access.read_only()), guarded():
            upload = st.file_uploader("It is kept in uploads/. Open larger files by their path.")
            if upload and upload.file_id != st.session_state.get("uploaded"):
                choose(key, workspace.keep_upload(upload.name, upload.getvalue()))
                st.session_state["uploaded"] = upload.file_id
                st.rerun()
    return picked


def rig_name(key: str, placeholder: str = "Choose one") -> str | None:
    """A rig file of the served folder, or a template."""
    options = [*workspace.rigs(), *(TEMPLATE + name for name in templates())]
    return select("Rig file", options, key, placeholder)


def rig(name: str | None, fallback: Rig | None = None) -> Rig:
    """The rig of that name, or else `fallback`, as the user has edited it on the page."""
    if name is None:
        known = fallback or parse_rig("")
        text, file = known.text, known.resolve("rig.toml") if fallback else None
    elif name.removeprefix(TEMPLATE) in templates():
        text, file = templates()[name.removeprefix(TEMPLATE)], None
    else:
        file = workspace.path(name)
        text = read_rig_text(file)
    with st.expander("Edit the rig file"):
        edited = st.text_area(
            "Changes apply at once, and are not saved until you say so.", text, 320
        )
        save_rig(edited, "edited")
    return parse_rig(edited, file or workspace.root() / "rig.toml")


def save_rig(text: str, key: str) -> None:
    """A name field and a button that writes a new rig file."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Save as", "rig.toml", key=f"{key} name", width=280)
        pressed = st.button("Save the rig file", key=f"{key} save", disabled=access.read_only())
    if pressed:
        with guarded():
            parse_rig(text)
            name = name if name.lower().endswith(".toml") else f"{name}.toml"
            markup.message(f"Saved {workspace.save(name, text.encode())}.", "done")


def offer_example_run(rig_key: str) -> None:
    """The empty state of the pages that need a log."""
    st.info("Choose a log above, or record twelve seconds of a simulated drive to try things on.")
    if st.button("Try an example", type="primary", disabled=access.read_only()):
        from rigbench.workflows.commands.demo import record_example

        access.require_write()
        with progress("Recording the simulated drive") as tell:
            example = record_example(workspace.root(), tell)
        choose("log", workspace.name_of(example.run))
        choose(rig_key, workspace.name_of(example.rig))
        st.rerun()
