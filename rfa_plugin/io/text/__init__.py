"""The general reader of columns of text, on which most formats build."""
