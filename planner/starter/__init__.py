"""`covey init`: a first mission file for a model, with every guess marked and explained."""
