# The simulated field at one time.

std_msgs/Header header

# The level at each point of the latest FieldTask, in the same order.
float32[] levels

# The seconds for which the field has been simulated.
float64 elapsed

# The highest of the levels now.
float64 highest

# True once the field has settled under this plan, and has been watched for a whole lap since.
bool steady

# The highest level since the field settled or, while steady is false, since the plan began.
float64 peak

# The steady-state peak that the plan promises. For a team, it is a bound.
float64 planned_peak

# How many points have been above their own planned peak, in steady state, within the last lap.
uint32 exceeding

# The robots without a usable pose. They consume nothing.
string[] silent
