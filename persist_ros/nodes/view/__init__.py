"""All that RViz is given: the plan, the running field, and a legend beside them.

Start with `plan` and `field`, which draw on the `sheet`.
"""
