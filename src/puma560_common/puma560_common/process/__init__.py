"""What a program needs of the operating system."""
