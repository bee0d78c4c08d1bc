//! One module for each kind of job: its input, its checks, its run and its result.

pub mod caprock;
mod context;
pub mod custom;
pub mod fault;
pub mod histogram;
mod kind;
pub mod pipeline_geohazard;
mod request;
pub mod sampling;
pub mod screening;
pub mod settings;
pub mod sparing;
pub mod stress_profile;
pub mod summary;

pub use context::{Context, Goals, RunError};
pub use request::{Assessment, Headline, Outcome, Refusal};

kind::register! {
    Fault "fault" => fault::Fault,
    Caprock "caprock" => caprock::Caprock,
    Custom "custom" => custom::Custom,
    FaultScreening "fault_screening" => screening::Screening,
    PipelineGeohazard "pipeline_geohazard" => pipeline_geohazard::Route,
    LinepipeSparing "linepipe_sparing" => sparing::Sparing,
    StressProfile "stress_profile" => stress_profile::StressProfile,
}
