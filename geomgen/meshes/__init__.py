"""Watertight meshes of shapes, made without the CAD kernel."""
