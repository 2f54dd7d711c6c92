"""Comparisons and fits. Each folder builds on those before it.

ties/        Parameters that follow from others, or from the rows of a table
models/      One curve with its mixture, and its model for any values of the parameters
parameters/  Which parameters are free or tied, and which curves they move
residuals/   Blocks of data and of priors, and the noise that they share
problem.py   All of that as a function of one vector, with its Jacobian
search/      The best point, and the posterior
errors/      The errors of the parameters, and of all that follows from them
"""
