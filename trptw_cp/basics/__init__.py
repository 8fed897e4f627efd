"""What every other room needs: units, the calendar, places, fields and errors."""
