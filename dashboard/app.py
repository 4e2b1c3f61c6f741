"""The script that Streamlit runs: the frame around the pages."""

import pandas  # noqa: F401 (plotly fails if it finds pandas half imported by another thread)
import streamlit as st

from rigbench.dashboard import access, markup
from rigbench.dashboard.work import guarded

icon = markup.asset("icon.svg")
st.set_page_config(page_title="rigbench", page_icon=icon, layout="wide")
st.logo(icon)
st.html(f"<style>{markup.asset('dashboard.css')}</style>")
pages = [
    st.Page("views/live.py", title="Live", default=True),
    st.Page("views/logs.py", title="Logs"),
    st.Page("views/model.py", title="Model against measurement"),
    st.Page("views/curves.py", title="Fatigue curves"),
    st.Page("views/life.py", title="Life"),
]
page = st.navigation(pages, position="top")
if access.admitted():
    with guarded():
        page.run()
