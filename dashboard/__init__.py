"""The Streamlit dashboard: layout and state only."""
