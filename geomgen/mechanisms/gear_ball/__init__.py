"""The gear-ball drive: an epicyclic set with two rings, whose two planet gears are joined by a ball stage."""
