# All that one robot's controller needs: a closed route, and the speed along it.
# It holds no times. The speed depends on where the robot is, so a late robot does not rush.

# frame_id is the frame of the route.
std_msgs/Header header

# The name of the robot that the plan was made for.
string robot

# The route's vertices in metres. The last one joins the first, which is not repeated.
float64[] x
float64[] y

# The robot drives at speeds[j] m/s from arc length edges[j] to edges[j + 1].
# The n + 1 edges rise from 0 to the length of the route.
float64[] edges
float64[] speeds

# The least and greatest speed that each of the n cells allows. Empty means the same as speeds.
float64[] min_speeds
float64[] max_speeds

# What the vehicle can do, in m/s^2, rad/s and m/s^2. Zero means no limit.
float64 max_acceleration
float64 max_yaw_rate
float64 max_lateral_acceleration

# The plan has no place on the globe.
uint8 ORIGIN_NONE=0
# The frame is east-north-up about an origin that the user gave.
uint8 ORIGIN_GIVEN=1
# The origin was taken from the route files, so no robot knows it. Controllers refuse such a plan.
uint8 ORIGIN_GUESSED=2
uint8 origin

# The origin in WGS84 degrees, unless it is ORIGIN_NONE.
float64 latitude
float64 longitude
