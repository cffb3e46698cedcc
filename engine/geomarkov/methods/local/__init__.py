"""Local proportions on a grid: their mean, their uncertainty, and the pairs of cells that they imply."""
