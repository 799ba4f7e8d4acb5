"""The rule language: parsing, checking, two evaluators and proofs. It knows nothing of bundles."""
