"""Checks made before arming, and the parameters that pass them."""
