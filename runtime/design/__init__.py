"""From a wish to a part: poles, shims, coils and shields."""
