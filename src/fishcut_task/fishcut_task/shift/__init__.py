"""One fish after another: where each stands, its results, and what the operator is told. It imports no ROS."""
