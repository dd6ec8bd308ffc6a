"""How each kind of knife is moved: its `route` through the air, and the `grip` by which a skill feeds it."""
