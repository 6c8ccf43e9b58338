"""The last look at routes before they are exported or sent: a second opinion, whatever made them.

It takes facts from the planner (triangles, gates, rates) and none of its code. `make check` enforces that.
"""
