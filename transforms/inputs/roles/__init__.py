"""What headings and codes mean: the words, the kinds of source and the roles of their columns."""
