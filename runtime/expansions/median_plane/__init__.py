"""Fields given by their values on the plane z = 0."""
