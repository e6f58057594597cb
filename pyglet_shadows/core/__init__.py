"""Errors, checks, limits and colour: what every other package stands on."""
