"""Functions of q or r, all of whose points belong to one state."""
