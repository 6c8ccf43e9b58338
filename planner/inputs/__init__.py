"""Reading the files that an operator writes: the mission and its points."""
