"""Stage 3: whether a goal can be made, and how its moves are joined."""
