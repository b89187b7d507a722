"""Systems of units, from the settings or Open-PSA files to their result tables."""
