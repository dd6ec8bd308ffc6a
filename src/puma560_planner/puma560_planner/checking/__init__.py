"""Whether a goal can be made, and how its moves are joined."""
