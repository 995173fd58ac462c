//! A relativistic electromagnetic PIC engine for periodic boxes. Internal to ncikit.
