"""Files become an immutable model, and the model becomes fact tuples. Nothing is decided here."""
