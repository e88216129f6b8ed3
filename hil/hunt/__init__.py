"""The search for wrong rules: whole-line runs against an adversary, judged by their outcomes."""
