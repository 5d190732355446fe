"""From the bound's sizes to those that are cheapest as an operator would run them."""
