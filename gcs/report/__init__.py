"""What is handed over: the report, the photo list and the routes for a globe."""
