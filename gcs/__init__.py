"""The ground station: supervisor, journal, command line, screens and report."""
