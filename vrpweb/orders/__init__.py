"""What a team keeps from day to day: depots, customers, vehicles, drivers and orders."""
