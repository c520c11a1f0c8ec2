"""From a scenario file to a task, and from a route to a first scenario.

Start with `loader`, which calls a module for each section. `starter` writes what `init` does.
"""
