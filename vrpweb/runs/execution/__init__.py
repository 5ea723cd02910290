"""How a queued run comes to end exactly once.

PostgreSQL is the queue. A broker message only rings a `bell`: "some run may be waiting". The worker that
hears it claims them, most urgent first, each as an `attempt` whose token every later write depends on. A
`supervisor` thread saves progress and enforces the hard limits. The `sweeper` hands on runs whose
heartbeat stopped, and rings again when messages were lost.
"""
