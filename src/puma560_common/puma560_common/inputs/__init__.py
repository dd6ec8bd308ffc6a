"""Reading and checking what users give: files, and the arguments of a call."""
