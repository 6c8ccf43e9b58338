"""Photos without stopping: which lie in a pass, how fast it is flown, and the room that its corners need."""
