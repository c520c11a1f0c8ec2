"""Figures, the animation and the HTML page. The only code that imports matplotlib."""
