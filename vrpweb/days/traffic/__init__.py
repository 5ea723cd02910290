"""A team's traffic periods, and learning them and its times at stops from drivers' marks."""
