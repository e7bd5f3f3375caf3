"""Every network of a very small farm, by branch and bound."""
