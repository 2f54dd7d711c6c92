"""The closures, each a small type. `local.py` has those that need only γ at the same r."""
