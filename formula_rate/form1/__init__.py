"""Internal. FERC Form 1, and the inputs that it settles."""
