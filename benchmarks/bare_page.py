"""The dashboard's peer: a slider and a stored figure, with no engine. See dashboard.py."""

import json
import os
from pathlib import Path

import streamlit as st

st.set_page_config(layout="wide")
st.title("Risk")
levels = ["80%", "85%", "90%", "95%", "97.5%", "99%"]
level = st.sidebar.select_slider("Level", levels, levels[-1])
figure = Path(os.environ["FIGURES"], f"{level}.json").read_text(encoding="utf-8")
st.plotly_chart(json.loads(figure), key="bands_chart")
