"""From records through the analysis to stored results, for one location."""
