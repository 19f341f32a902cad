"""Internal. Results as HTML, CSV and Excel."""
