"""Traffic and times at stops, estimated from drivers' marks.

marks → `gaps` → a robust `regression` → the `terms` of the week's pace → a `proposal`
"""
