//! What a simulation is: grid, step, scheme, filters and species. Internal to ncikit.
