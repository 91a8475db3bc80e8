"""These separators are not in commercial use. Each model is an optimistic performance bound."""
