"""The rational-function approximation (the paper's section IV)."""
