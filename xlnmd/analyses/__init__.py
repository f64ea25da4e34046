"""One module for each analysis: Inputs in, a Report out. None reads or writes anything."""
