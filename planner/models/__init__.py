"""Reading 3D models, and placing them in the site frame."""
