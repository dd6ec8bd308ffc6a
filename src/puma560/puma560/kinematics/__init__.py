"""What the commands fk, ik and jacobian do."""
