"""Internal. One customer's monthly bill: whose rate it pays, on which MWh, and with what discounts and caps."""
