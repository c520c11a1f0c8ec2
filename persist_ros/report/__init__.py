"""From a plan and its figures to pictures and an HTML page. Only this package uses matplotlib.

Start with `figures` for the plots and `page` for the report.
"""
