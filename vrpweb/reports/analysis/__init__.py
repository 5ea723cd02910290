"""Verdicts, tables and figures made from a snapshot of runs. Nothing here touches the database."""
