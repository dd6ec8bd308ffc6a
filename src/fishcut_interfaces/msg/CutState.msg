# Where a job stands.

std_msgs/Header header
string strategy
string phase        # travel, vertical_cut or horizontal_cut
float64 progress    # 0 to 1
float64 elapsed     # s since the job began
bool paused
uint8 contact       # as sensed; one of Contact's constants
float64 force       # N, without the sensor's bias; 0 when only the contact topic is used
float64 peak_force  # N, in this job
Probe[] probes      # the vertical cuts made so far
string outcome      # empty until the job ends, then "completed" or why it did not
string detail
