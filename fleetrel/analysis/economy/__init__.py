"""Economic life from stochastic crack growth.

"Chen 20" and the like are equations of Chen and Takezono, "Formulation of Maintenance Economy of
Structures". Sizes are in mm. Ages and times are in the unit of the location's basis.

Words used throughout:

- A *detail* is one of many like sites where a crack can start, such as a fastener hole.
- a₀ is the size at which a crack counts as initiated, and τ is the time since it did.
- w, the *growth time*, is a crack's size expressed as the time that it takes to grow there from a₀
  at the median rate. It is negative below a₀.
- A *path* is one quantile of the scatter in growth, which a crack keeps for life.
- *Exceedance* is the share of details with a crack beyond the repair limit.
- A *look* is one inspection of one detail. A *spell* is a detail's time from new, or from a repair,
  until a crack is found or its records end.
"""
