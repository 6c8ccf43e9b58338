"""Point clouds: their readers, and the closed skin that stands for their points."""
