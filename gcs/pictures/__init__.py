"""From the memory cards to placed, tagged and checked pictures."""
