//! One test binary, because each further one costs a link.

mod editing;
mod evaluation;
mod livemd;
mod livemd_property;
mod model;
mod staleness_property;
