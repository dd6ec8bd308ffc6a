"""The hardware components that come with the suite, and finding one by its name."""
