"""The dashboard: ``streamlit run app.py``, or ``fogcore serve``."""

from pages.shared import frame

frame.run()
