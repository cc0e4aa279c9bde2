//! Finding near points, for the kinds of tours and of fleets alike.

pub(crate) mod delaunay;
pub(crate) mod kd_tree;
pub(crate) mod space;
