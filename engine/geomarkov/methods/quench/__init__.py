"""The quench: change cells on contacts until a field has the model's transition probabilities."""
