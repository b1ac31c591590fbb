"""The link planner: a ladder and a margin for a site."""
