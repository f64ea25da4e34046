"""Put the add-in where spreadsheets find it, take it away again, and check that it works."""
