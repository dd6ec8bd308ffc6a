# What an operator should know of an application's job, and can do about it. The browser view shows it as plain text.

uint8 NEUTRAL=0
uint8 GOOD=1
uint8 BAD=2
uint8 ASKING=3  # the job waits for the operator

uint8 tone
string headline    # what the job is doing, or how it ended
string advice      # what to do now; may be empty
float64 progress   # 0 to 1; negative while nothing is under way
string[] figures   # short lines, such as "Force: 12 N"
string[] buttons   # the labels of those that can be pressed now
string[] services  # for each button, the std_srvs/Trigger service that it calls
