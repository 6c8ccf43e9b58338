"""Where a drone may fly, and checked ways through it."""
