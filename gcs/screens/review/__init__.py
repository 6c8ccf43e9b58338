"""Planning a mission and looking the plan over."""
