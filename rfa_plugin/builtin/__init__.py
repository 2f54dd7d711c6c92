"""Our providers, one module each: from a mixture, through `theory`, to a `Result`.

Each has `why_not(mixture)` and `evaluate(mixture, r, q, **options)`. It may list in `EXTRAS` the
variables that a sweep should keep beyond the usual ones, and choose its own `default_grids`.
"""
