"""The simulated fish and its sensor. They share no code, and no figure about tissue, with sensing or behaviour."""
