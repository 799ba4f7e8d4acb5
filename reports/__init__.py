"""Relations and proofs become tables, text and files. Nothing is derived here."""
