"""The JSON API. Tokens and roles are checked before a request gets here, in `accounts.access`."""
