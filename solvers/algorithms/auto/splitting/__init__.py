"""The search for a problem with split orders, above the engines. docs/splits.md says how it works."""
