"""The support structure as a beam, and the stress that follows from it where there is no gauge."""
