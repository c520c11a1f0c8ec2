"""The node that drives one robot: its plan and its poses in, velocity commands out.

Start with `node`. The decisions are made in `persist_ros.control`.
"""
