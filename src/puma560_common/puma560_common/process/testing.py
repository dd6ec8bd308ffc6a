"""For tests and benchmarks of what happens to a process that may not raise its priority."""

import os

# To put before a command.
WITHOUT_PRIORITY = ["prlimit", "--nice=0", "--rtprio=0"] + ["setpriv", "--bounding-set=-sys_nice"] * (os.geteuid() == 0)
