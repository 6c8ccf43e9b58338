"""From a mission file to timed, checked sorties. No network and no event loop."""
