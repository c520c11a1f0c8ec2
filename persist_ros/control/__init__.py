"""From a plan and a pose to a command. Nothing here imports ROS."""
