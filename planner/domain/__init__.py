"""The things that every other package speaks of: mission, structure, survey, sortie and plan."""
