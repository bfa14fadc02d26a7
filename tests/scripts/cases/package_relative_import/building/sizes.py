BAY = 6.0
