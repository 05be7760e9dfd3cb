"""A package, so that the browser and its server end with its tests and not with the session."""
