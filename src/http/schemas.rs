//! The schemas that routes name and that no Rust type gives.

use utoipa::openapi::schema::{ArrayBuilder, Discriminator, KnownFormat, SchemaFormat, Type};
use utoipa::openapi::{ObjectBuilder, OneOfBuilder, Ref, RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use crate::kinds::Kind;

/// A schema that is built by hand, from the registered kinds.
macro_rules! built_schema {
    ($name:ident, $schema:expr) => {
        pub struct $name;

        impl PartialSchema for $name {
            fn schema() -> RefOr<Schema> {
                $schema.into()
            }
        }

        impl ToSchema for $name {}
    };
}
built_schema!(JobRequest, one_of_each_kind("Request"));
built_schema!(JobWithDocuments, one_of_each_kind("Job"));
built_schema!(
    Binary,
    ObjectBuilder::new().schema_type(Type::String).format(Some(SchemaFormat::KnownFormat(KnownFormat::Binary)))
);
built_schema!(
    Upload,
    ObjectBuilder::new()
        .property("request", ObjectBuilder::new().schema_type(Type::String).description(Some("The job's JSON.")))
        .required("request")
        .property(
            "files",
            ArrayBuilder::new().items(Binary::schema()).description(Some("Matched to the request by file name."))
        )
);

pub fn schema_name(kind: Kind, role: &str) -> String {
    format!("{kind:?}{role}")
}

fn one_of_each_kind(role: &str) -> Schema {
    let reference = |kind: &Kind| Ref::from_schema_name(schema_name(*kind, role));
    let mapping = Kind::ALL.iter().map(|kind| (kind.name(), reference(kind).ref_location));
    let choice = OneOfBuilder::new().discriminator(Some(Discriminator::with_mapping("kind", mapping)));
    Schema::OneOf(Kind::ALL.iter().map(reference).fold(choice, OneOfBuilder::item).build())
}
