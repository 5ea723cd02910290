"""Runs vrpweb on one machine: the embedded services, the launcher, backups and the status page."""
