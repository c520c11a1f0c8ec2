# How one robot acts on the field, and where its pose comes from.

string name

# The diameter of the body, in metres.
float64 size

# The footprint in the body frame, in metres: a polygon (x0, y0, x1, y1, ...) or, if that is
# empty, a disk of this radius.
float64[] polygon
float64 radius

# How fast a covered point's level falls, in field units per second: one rate, or one per point.
float64[] consumption

# The robot's absolute namespace. The other fields are the keys of the scenario's ros section.
string robot_namespace
string pose_topic
string pose_type
string base_frame

# Empty, or the x, y and yaw in the plan's frame where the robot's odometry reads zero.
float64[] start
