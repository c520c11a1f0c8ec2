"""From a problem to how much production it can sustain and, if too little, why.

Start with `feasibility`. `conflicts` names the points at fault, and `remedies` what would help.
"""
