# A positive value overrides the controller's tolerance, 0 keeps it, and -1 switches the check off.
string name
float64 position
float64 velocity
float64 acceleration
