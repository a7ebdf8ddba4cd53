"""Plans: a fleet's state and a programme → a projection. `saved` alone touches the store."""
