"""Tuning an algorithm's parameters with Optuna.

A study's whole state is its rows. Between two runs a worker calls `steps.advance_studies`, which scores the
trials that have ended and queues new ones in one transaction. Optuna is told the history anew each time.
"""
