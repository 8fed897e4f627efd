"""The paper's constructions and descent (section 4)."""
