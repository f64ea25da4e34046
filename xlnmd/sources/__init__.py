"""Data files from outside: their formats, their download, and their way into the input sheets."""
