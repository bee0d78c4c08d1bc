//! A project's own risk matrix.

use axum::Json;
use axum::extract::State;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::http::access::{Admin, Caller};
use crate::http::json_body::{Checked, JsonBody};
use crate::http::{Problem, Shared};
use crate::input::{Check, ErrorCode, Pointer};
use crate::jobs::register::{OwnBands, RiskMatrix, Thresholds};

/// It has the form that `GET /v1/project` gives. What it leaves out goes back to the service's default.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ProjectRequest {
    bands: Option<BandsRequest>,
    /// The four rising costs at which consequence bands 2 to 5 begin.
    #[schema(min_items = 4, max_items = 4, example = json!([1e5, 1e6, 1e7, 1e8]))]
    consequence_bands: Option<Vec<f64>>,
    /// Where it is set, a cost in any other currency has no band.
    #[schema(example = "EUR", max_length = 200)]
    consequence_currency: Option<String>,
}

/// For each basis, the four rising probabilities at which likelihood bands 2 to 5 begin.
#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct BandsRequest {
    #[schema(min_items = 4, max_items = 4, example = json!([1e-5, 1e-4, 1e-3, 1e-2]))]
    per_case: Option<Vec<f64>>,
    #[schema(min_items = 4, max_items = 4)]
    per_year: Option<Vec<f64>>,
    #[schema(min_items = 4, max_items = 4)]
    per_campaign: Option<Vec<f64>>,
}

impl Checked for ProjectRequest {
    type Output = OwnBands;
    /// A body that was forgotten must not reset the bands.
    const IS_REQUIRED: bool = true;

    fn check(self, root: &Pointer, check: &mut Check) -> Option<OwnBands> {
        self.consequence_currency.iter().for_each(|currency| check.name(currency, &root.join("consequence_currency")));
        let mut thresholds = |values: Option<Vec<f64>>, at: Pointer, most: f64, wanted: &str| {
            Thresholds::new(&values?, most).or_else(|| check.refuse(&at, ErrorCode::OutOfRange, wanted))
        };
        let BandsRequest { per_case, per_year, per_campaign } = self.bands.unwrap_or_default();
        let [per_case, per_year, per_campaign] =
            [("per_case", per_case), ("per_year", per_year), ("per_campaign", per_campaign)].map(|(basis, values)| {
                thresholds(values, root.join("bands").join(basis), 1.0, "must be four rising probabilities above 0")
            });
        let at = root.join("consequence_bands");
        let consequence = thresholds(self.consequence_bands, at, f64::MAX, "must be four rising costs above 0");
        Some(OwnBands { per_case, per_year, per_campaign, consequence, currency: self.consequence_currency })
    }
}

/// Get the bands that are in force in this project.
#[utoipa::path(get, path = "/v1/project", tag = "project", responses((status = 200, description = "The bands.", body = RiskMatrix)))]
pub async fn get_project(State(app): State<Shared>, caller: Caller) -> Result<Json<RiskMatrix>, Problem> {
    Ok(Json(app.store.matrix(&caller.project).await?))
}

/// Replace this project's own bands. It needs a key made with `--admin`.
///
/// Every row of the register then comes again in the next sync.
#[utoipa::path(
    put, path = "/v1/project", tag = "project", request_body = ProjectRequest,
    responses((status = 200, description = "The bands that are now in force.", body = RiskMatrix)),
)]
pub async fn put_project(
    State(app): State<Shared>,
    Admin(caller): Admin,
    JsonBody(wanted): JsonBody<ProjectRequest>,
) -> Result<Json<RiskMatrix>, Problem> {
    Ok(Json(app.store.set_bands(caller.actor(), &wanted).await?))
}
