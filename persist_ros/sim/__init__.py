"""The field, the unicycle and the closed loop, without ROS."""
