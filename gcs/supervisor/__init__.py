"""The flight supervisor, a pure state machine: inputs in, commands and journal entries out."""
