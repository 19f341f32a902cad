"""Internal. Works out the signs and units in which a filer shows the tariff's lines."""
