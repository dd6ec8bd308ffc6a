"""What a job felt, as a tissue file. It is made from the cutter's senses, and never from a simulated fish's truth."""
