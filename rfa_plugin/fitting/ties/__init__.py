"""Parameters that are functions of others."""
