"""The script that Streamlit runs on every click: the frame around whichever page is open."""

import streamlit as st

from dashboard.navigation import VIEWS, draw_menu, page
from dashboard.parts.text import plain
from dashboard.parts.waiting import reset_waiting
from dashboard.server.visitor import admit, offer_sign_out
from dashboard.session.address import follow_address
from dashboard.session.choices import session
from dashboard.session.deletion import follow_deletion, note_upload
from fairegm_core.common.errors import FairEGMError

ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path d="M4 12 12 4" stroke="#444" stroke-width="2"/>
<circle cx="4" cy="12" r="4" fill="#0072B2"/><circle cx="12" cy="4" r="4" fill="#E69F00"/></svg>"""
MARGINS = """<style>.stMainBlockContainer { padding: 2rem 3vw 6rem; max-width: 80rem }
@media (width < 768px) { .stMainBlockContainer { padding-top: 3.5rem } }
.stMain h1 { font-size: 2rem; padding-block: .5rem 0 } .stMain h3 { font-size: 1.4rem }</style>"""

current = st.navigation([page(name) for name in VIEWS], position="hidden")
st.set_page_config(
    page_title=f"{current.title} · FairEGM",
    page_icon=ICON,
    layout="wide",
    initial_sidebar_state=200,
)
st.html(MARGINS)
admit()
st.title(current.title, anchor=False)
with st.container():  # Always there, so that a warning does not shift the page's elements.
    follow_deletion()
    follow_address(current.title)
note_upload()
menu, address = st.sidebar.empty(), session().address
draw_menu(menu)
with st.sidebar:
    offer_sign_out()
reset_waiting()
try:
    current.run()
except FairEGMError as error:
    st.error(plain(str(error)))
if session().address != address:
    draw_menu(menu)
