"""Fields that are series about a plane or an axis."""
