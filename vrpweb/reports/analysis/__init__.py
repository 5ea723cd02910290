"""From a snapshot of runs to verdicts, tables and figures. Nothing here touches the database."""
