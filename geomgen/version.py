"""The version of the package. The build of the wheel reads it from here."""

VERSION = "0.1.0"
