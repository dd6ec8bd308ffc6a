"""For tests that run the controller, here and in the packages above. This imports no pytest."""

# The controller's parameters, such that a busy computer causes no fault of its own. They are not for a real arm.
PATIENT = {"overrun_timeout": 2.0, "feedback_timeout": 1.0, "following_lag": 0.5}
