"""Other programs' waypoint lists, as viewpoints. Covey makes and checks its own routes between them."""
