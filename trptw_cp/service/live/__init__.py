"""The day while it is worked: reports from the van, the pages that links open, and messages to customers."""
