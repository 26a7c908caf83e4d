"""Fields that need a solve: iron and shields."""
