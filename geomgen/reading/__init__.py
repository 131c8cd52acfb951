"""Reading what users hand in: specs, tables, and the STEP and STL files that the check takes."""
