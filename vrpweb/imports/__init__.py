"""Spreadsheets into a team's records, with a preview of what they would add and change."""
