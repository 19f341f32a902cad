"""Internal. The editions of the tariff, amendments, and the figures that come with the product."""
