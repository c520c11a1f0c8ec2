# The field that the running plan serves: all that the field simulator needs.
# Points that no robot covers are left out.

# frame_id is the frame of the points.
std_msgs/Header header

# The m points, in metres.
float64[] x
float64[] y

# The distance in x and in y between points that form a grid, or else zeros.
float64[2] spacing

# How fast the level rises at each point, in field units per second.
float64[] production

# The steady-state peak that the plan promises at each point, and over all of them.
float64[] planned_peaks
float64 planned_peak

# The longest of the robots' lap times, in seconds.
float64 period

FieldRobot[] robots
