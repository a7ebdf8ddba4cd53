"""How long a fleet can fly a programme, and the sharing of missions that makes that longest."""
