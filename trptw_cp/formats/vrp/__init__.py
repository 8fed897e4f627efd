"""The vehicle routing benchmarks' files: Solomon and VRPLIB instances, and their `.sol` solutions."""
