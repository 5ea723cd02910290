"""Background jobs: each is a row that a worker leases, and each ends exactly once.

To add a kind, give its model the base `models.Job`, subclass `lease.Lease`, and list that class in
`settings.JOB_KINDS`. Create the row and call `broker.notify_on_commit` to queue one.
"""
