"""Lyapunov functions: the sign of a derivative, weights that give it one, and global stability."""
