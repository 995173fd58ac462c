//! Axes, curves and heat maps as SVG and PNG. Internal to ncikit.
