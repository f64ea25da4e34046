"""What `xlnmd new` makes: workbooks, with or without buttons and functions, and the add-in."""
