"""Installing the public benchmarks of the catalogue for a team."""
