"""Honey bees mating optimization (Marinakis and Marinaki)."""
