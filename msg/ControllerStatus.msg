# What a speed controller is doing, and why.

# frame_id is the frame of the route, and empty until there is one.
std_msgs/Header header

# The state of the safety state machine. The ROS reference lists the states.
string state

# Whether the state lets the robot move. If not, the command is zero.
bool moving

# Why the robot is in this state, in words.
string reason

# The distance from the route in metres.
float64 tracking_error

# How far along the route the robot is, in metres from its first vertex.
float64 arc

# The laps completed, and the seconds that the last one took.
uint32 laps
float64 lap_time
