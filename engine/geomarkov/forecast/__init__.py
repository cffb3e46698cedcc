"""What the boreholes say of the ground between them: a proportion curve, a drift, and the scale of the bodies."""
