//! What a kind of job must provide, and the macro that registers one.

use serde::Serialize;
use serde::de::DeserializeOwned;
use utoipa::openapi::{Ref, RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use crate::assessment::{Context, RunError};
use crate::input::json::Json;
use crate::input::{self, Check, ErrorCode, Inputs, Pointer};
use crate::report::Report;

/// A kind's `input`, as the request gives it.
pub trait Input: DeserializeOwned + ToSchema {
    type Checked: Run;

    fn check(self, at: &Pointer, check: &mut Check) -> Option<Self::Checked>;
}

/// A checked, unit-free input that is ready to run.
pub trait Run: Send + Sync + 'static {
    type Result: Serialize + DeserializeOwned + ToSchema;

    /// The planned arithmetic, in simple operations, to an order of magnitude.
    fn work(&self) -> f64;
    fn run(&self, context: Context) -> Result<Self::Result, RunError>;
}

/// All that the rest of the service knows of a kind.
pub struct Definition {
    pub check: fn(&Json, &Pointer, &mut Check) -> Option<Box<dyn Runnable>>,
    pub schemas: fn() -> Schemas,
    pub report: ReadReport,
    pub examples: &'static [Example],
}

/// Makes the report of a stored result.
type ReadReport = fn(&str) -> serde_json::Result<Box<dyn Report>>;

impl Definition {
    pub const fn new<I: Input>(report: ReadReport, examples: &'static [Example]) -> Self {
        Self { check: check_as::<I>, schemas: schemas_of::<I>, report, examples }
    }
}

/// A request that is built into the binary, for `georisk example`, the web page and the OpenAPI document.
#[derive(Serialize)]
pub struct Example {
    pub name: &'static str,
    pub about: &'static str,
    pub json: &'static str,
}

/// Each line names a file in `examples/`, and says what it shows.
macro_rules! examples {
    ($($name:literal: $about:literal),+ $(,)?) => {
        &[$($crate::kinds::definition::Example {
            name: $name,
            about: $about,
            json: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/", $name, ".json")),
        }),+]
    };
}
pub(super) use examples;

/// Any kind's checked input.
pub trait Runnable: Send + Sync {
    fn run_to_json(&self, context: Context, inputs: &Inputs) -> Result<String, RunError>;
}

impl<A: Run> Runnable for A {
    fn run_to_json(&self, context: Context, inputs: &Inputs) -> Result<String, RunError> {
        let unsound = |_| {
            RunError::Failed(
                "the inputs are so extreme that the result is not a finite number; check their sizes and units".into(),
            )
        };
        let mut json = serde_json::to_string(&self.run(context)?).map_err(unsound)?;
        // A NaN is written as null, so reading back shows whether one stands where a number is promised.
        serde_json::from_str::<A::Result>(&json).map_err(unsound)?;
        // Every result is an object, and gains one more field.
        json.pop();
        Ok(format!(r#"{json},"inputs":{}}}"#, serde_json::to_string(inputs).map_err(unsound)?))
    }
}

fn check_as<I: Input>(json: &Json, at: &Pointer, check: &mut Check) -> Option<Box<dyn Runnable>> {
    let checked = input::read::<I>(json, at, check)?.check(at, check)?;
    let (work, most) = (checked.work(), check.limits.work);
    let advice = "ask for fewer samples, scenarios, rows or values, or split it";
    check.require(
        work <= most,
        at,
        ErrorCode::TooMuchWork,
        format_args!("needs about {work:.1e} operations, and the limit is {most:.1e}; {advice}"),
    )?;
    Some(Box::new(checked))
}

/// A kind's part of the OpenAPI document.
pub struct Schemas {
    pub input: String,
    pub result: String,
    pub components: Vec<(String, RefOr<Schema>)>,
}

fn schemas_of<I: Input>() -> Schemas {
    type ResultOf<I> = <<I as Input>::Checked as Run>::Result;
    let (input, result) = (I::name().into_owned(), ResultOf::<I>::name().into_owned());
    let mut with_inputs = ResultOf::<I>::schema();
    if let RefOr::T(Schema::Object(object)) = &mut with_inputs {
        let mut inputs = Ref::from_schema_name(Inputs::name());
        inputs.description = "Absent from results that version 0.1.0 stored.".into();
        object.properties.insert("inputs".into(), inputs.into());
    }
    let mut components =
        vec![(input.clone(), I::schema()), (result.clone(), with_inputs), (Inputs::name().into(), Inputs::schema())];
    Inputs::schemas(&mut components);
    I::schemas(&mut components);
    ResultOf::<I>::schemas(&mut components);
    Schemas { input, result, components }
}

/// Each line gives a variant, and the folder that is named as the kind is in JSON.
macro_rules! register {
    ($($variant:ident => $folder:ident),+ $(,)?) => {
        /// What is assessed.
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[serde(rename_all = "snake_case")]
        pub enum Kind { $($variant),+ }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($folder)),+ }
            }

            pub fn definition(self) -> definition::Definition {
                match self { $(Self::$variant => $folder::DEFINITION),+ }
            }
        }
    };
}
pub(super) use register;
