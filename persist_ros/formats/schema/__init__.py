"""What a scenario may say, as a JSON Schema, and errors in a user's words where it does not.

Start with `scenario`, which joins the sections. `validation` applies it.
"""
