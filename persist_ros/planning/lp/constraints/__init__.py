"""Constraints on the cell times beyond the speed limits, with a module for each kind.

`base` says what a constraint is. To add a kind, write a module like `acceleration`, and pass
its class to `Program.impose`; the program needs no change.
"""
