//! Dispersion relations of a drifting plasma on a grid. Internal to ncikit.
