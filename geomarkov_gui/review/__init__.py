"""The Review workspace: stored runs, measured against their models."""
