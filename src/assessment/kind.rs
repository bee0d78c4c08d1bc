//! What a kind of job must provide, and the macro that registers one.

use serde::Serialize;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;
use utoipa::openapi::{RefOr, Schema};

use crate::assessment::{Context, RunError};
use crate::input::json::Json;
use crate::input::{self, Check, Pointer};

/// A checked, unit-free input that is ready to run.
pub trait Assess: Sized + Send + Sync + 'static {
    type Input: DeserializeOwned + ToSchema;
    type Result: Serialize + DeserializeOwned + ToSchema;

    fn check(input: Self::Input, at: &Pointer, check: &mut Check) -> Option<Self>;
    /// The planned arithmetic, in simple operations, to an order of magnitude.
    fn work(&self) -> f64;
    fn run(&self, context: Context) -> Result<Self::Result, RunError>;
}

/// Any kind's checked input.
pub trait Runnable: Send + Sync {
    fn run_to_json(&self, context: Context) -> Result<String, RunError>;
}

impl<A: Assess> Runnable for A {
    fn run_to_json(&self, context: Context) -> Result<String, RunError> {
        let unsound = |_| {
            RunError::Failed(
                "the inputs are so extreme that the result is not a finite number; check their sizes and units".into(),
            )
        };
        let json = serde_json::to_string(&self.run(context)?).map_err(unsound)?;
        // A NaN is written as null, so reading back shows whether one stands where a number is promised.
        serde_json::from_str::<A::Result>(&json).map_err(unsound)?;
        Ok(json)
    }
}

pub fn check_as<A: Assess>(json: &Json, at: &Pointer, check: &mut Check) -> Option<Box<dyn Runnable>> {
    let checked = A::check(input::read(json, at, check)?, at, check)?;
    let (work, most) = (checked.work(), check.limits.work);
    let advice = "ask for fewer samples, scenarios, rows or values, or split it";
    check.require(
        work <= most,
        at,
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

pub fn schemas_of<A: Assess>() -> Schemas {
    use utoipa::PartialSchema;
    let (input, result) = (A::Input::name().into_owned(), A::Result::name().into_owned());
    let mut components = vec![(input.clone(), A::Input::schema()), (result.clone(), A::Result::schema())];
    A::Input::schemas(&mut components);
    A::Result::schemas(&mut components);
    Schemas { input, result, components }
}

/// Each line gives a variant, its name in snake case, and its checked input.
macro_rules! register {
    ($($variant:ident $name:literal => $checked:ty),+ $(,)?) => {
        /// What is assessed.
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[serde(rename_all = "snake_case")]
        pub enum Kind { $($variant),+ }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            pub fn schemas(self) -> kind::Schemas {
                match self { $(Self::$variant => kind::schemas_of::<$checked>()),+ }
            }

            fn check(
                self,
                json: &crate::input::json::Json,
                at: &crate::input::Pointer,
                check: &mut crate::input::Check,
            ) -> Option<Box<dyn kind::Runnable>> {
                match self { $(Self::$variant => kind::check_as::<$checked>(json, at, check)),+ }
            }
        }
    };
}
pub(super) use register;
