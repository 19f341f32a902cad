"""Internal. What an auditor would ask about the inputs. A question accuses nobody and changes no verdict."""
