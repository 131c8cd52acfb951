"""Disc, barrel, conical and globoidal cams, each made from the motion that its follower must have."""
