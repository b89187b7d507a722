"""How site and other attributes lengthen or shorten lives."""
