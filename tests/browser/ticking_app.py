"""Two fragments with one period, and a slow change of page."""

import time

import streamlit as st


def ticking():
    for name in "ab":

        @st.fragment(run_every=0.3)
        def count(name=name):
            time.sleep(
                0.15 * (name in st.session_state)
            )  # Not at first, so the timers start together.
            st.session_state[name] = st.session_state.get(name, 0) + 1
            st.text(f"{name} is alive" if st.session_state[name] > 3 else "waiting")

        with st.container():
            count()
    if st.button("Leave"):
        time.sleep(1)
        st.switch_page(NEXT)


def arrived():
    time.sleep(1.5)
    st.text("Arrived")


NEXT = st.Page(arrived)
st.navigation([st.Page(ticking), NEXT]).run()
