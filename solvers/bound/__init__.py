"""Lower bounds that hold for every network which the rules permit, on any links and routes."""
