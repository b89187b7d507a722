"""The plant as a whole: its asset tree, its rotating units, and KPIs that add up."""
