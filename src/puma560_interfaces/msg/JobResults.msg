# What an application's jobs have given so far. The browser view shows it as plain text.

uint8[] picture   # a PNG file of the last job; may be empty
string totals
string[] columns  # of a table
string[] cells    # its rows, one after another
string file_name  # of a file that the page offers; may be empty
uint8[] file
