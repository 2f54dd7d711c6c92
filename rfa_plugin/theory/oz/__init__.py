"""The Ornstein-Zernike equation with a closure, solved on a grid."""
