"""Finds lengths from the motion that is wanted. Each method has many solutions, which are searched for the best."""
