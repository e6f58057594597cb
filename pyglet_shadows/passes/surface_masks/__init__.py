"""Shadow masks that know which surface each sample shows."""
