"""What an application says of its job, and the buttons that it offers."""
