"""The desk: a team's lasting record of what was reported, in one SQLite file."""
