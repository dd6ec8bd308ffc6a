"""Tables of joint angles and of poses, as users and their tools write them."""
