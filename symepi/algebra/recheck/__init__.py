"""The checkers of certificates and witnesses. They share no code with the searches that find them."""
