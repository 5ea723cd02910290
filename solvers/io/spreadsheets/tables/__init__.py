"""Stage 2: which tables a grid holds, and what each is for."""
