"""What all epicyclic drives share: which gears they have, and the profile shifts that make them coaxial."""
