"""Adapters that load our providers inside other tools."""
