"""Choosing a log and a rig."""

import streamlit as st

from rigbench.core.rig.loading import parse_rig, read_rig_text
from rigbench.core.rig.model import Rig
from rigbench.core.rig.templates import templates
from rigbench.dashboard import access, markup, workspace
from rigbench.dashboard.work import guarded, progress_bar

TEMPLATE = "Template: "


def choose(key: str, value: object) -> None:
    """Make the picker `key` show `value` the next time that it is drawn."""
    st.session_state[f"next {key}"] = value


def select(label: str, options: list[str], key: str, placeholder: str) -> str | None:
    """Draw a picker that also takes a typed path, and keeps its choice across pages.

    Args:
        label: The text above it.
        options: The names to list.
        key: The picker's key in the session state.
        placeholder: What it shows while it is empty.

    Returns:
        The chosen name, or None.
    """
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
    """Draw a picker of the served folder's files and runs, with a button to upload one.

    Args:
        label: The text above it.
        key: The picker's key in the session state.
        more: Names to list before the folder's own.

    Returns:
        The chosen name, or None.
    """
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
    """Draw a picker of the served folder's rig files and the templates.

    Args:
        key: The picker's key in the session state.
        placeholder: What it shows while it is empty.

    Returns:
        The chosen name, or None.
    """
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
        label = "Changes apply at once, and are not saved until you say so."
        edited = st.text_area(label, text, 320)
        save_rig(edited, "edited")
    return parse_rig(edited, file or workspace.root() / "rig.toml")


def save_rig(text: str, key: str) -> None:
    """Draw a name field, and a button that writes a new rig file.

    Args:
        text: The rig file's content.
        key: Keeps these widgets apart from others on the page.
    """
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Save as", "rig.toml", key=f"{key} name", width=280)
        pressed = st.button("Save the rig file", key=f"{key} save", disabled=access.read_only())
    if pressed:
        with guarded():
            parse_rig(text)
            name = name if name.lower().endswith(".toml") else f"{name}.toml"
            markup.message(f"Saved {workspace.save(name, text.encode())}.", "done")


def _offer_example_run(rig_key: str) -> None:
    """The empty state of the pages that need a log."""
    st.info("Choose a log above, or record twelve seconds of a simulated drive to try things on.")
    if st.button("Try an example", type="primary", disabled=access.read_only()):
        from rigbench.workflows.commands.demo import record_example

        access.require_write()
        with progress_bar("Recording the simulated drive") as progress:
            example = record_example(workspace.root(), progress)
        choose("log", workspace.name_of(example.run))
        choose(rig_key, workspace.name_of(example.rig))
        st.rerun()


def log_and_rig(rig_key: str, placeholder: str) -> tuple[str | None, str | None]:
    """Draw the pickers of a log and a rig file side by side, and offer an example without a log.

    Args:
        rig_key: The rig picker's key in the session state.
        placeholder: What it shows while it is empty.

    Returns:
        The names of the log and of the rig file, each None if none is chosen.
    """
    left, right = st.columns([3, 2])
    with left:
        name = log()
    with right:
        chosen_rig = rig_name(rig_key, placeholder)
    if name is None:
        _offer_example_run(rig_key)
    return name, chosen_rig
