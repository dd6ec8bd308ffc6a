"""The hardware components that come with the suite."""
