"""What each printed line says, held against the edition."""
