"""What several nodes share: between ROS and the model, and between nodes.

Start with `runtime`, which starts and ends a node.
"""
