"""Our providers, one module each: a mixture in, a solution out.

Each module has `why_not(mixture)` and `solve(mixture, **options)`, as the contract asks.
"""
