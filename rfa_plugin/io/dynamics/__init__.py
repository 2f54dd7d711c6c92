"""Tables of the pair potential and its force, for molecular dynamics."""
