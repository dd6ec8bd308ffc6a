"""Who may move the arm, and what is done when the arm or a client fails. None of this imports ROS."""
