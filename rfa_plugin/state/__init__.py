"""What the user describes: the mixture, its pair potential, and the units of both."""
