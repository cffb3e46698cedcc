"""The simulators, one package each, and the quench that they share."""
