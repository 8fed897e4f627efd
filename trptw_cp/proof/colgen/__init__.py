"""The column generation loop and its parts."""
