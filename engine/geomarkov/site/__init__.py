"""What is known of a site: facies, boreholes, the grid, and boreholes put on the grid."""
