"""Values pasted from a programming language or a document."""
