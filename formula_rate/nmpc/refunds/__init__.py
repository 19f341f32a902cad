"""Internal. correct and interest: what an error in a past filing comes to."""
