"""What is watched in every report, whatever else is going on."""
