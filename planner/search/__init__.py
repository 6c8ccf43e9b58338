"""The route search behind plans, re-plans and benchmarks. It knows costs, not drones."""
