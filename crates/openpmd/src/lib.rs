//! openPMD files in HDF5. Internal to ncikit.
