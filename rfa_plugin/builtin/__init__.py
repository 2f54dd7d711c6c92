"""Our providers, one module each: from a mixture, through `theory`, to a `Result`.

Each has `why_not(mixture)` and `evaluate(mixture, r, q, **options)`, and lists in `EXTRAS` any
variables that it returns beyond the usual ones.
"""
