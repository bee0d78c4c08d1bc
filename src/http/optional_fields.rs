//! A request takes null for any field that may be left out. utoipa says so only of an `Option`, and not of a default.

use std::collections::BTreeSet;

use utoipa::openapi::schema::{AdditionalProperties, ArrayItems, SchemaType, Type};
use utoipa::openapi::{Components, ObjectBuilder, OneOfBuilder, RefOr, Schema};

/// Changes the schema named `root`, and every one that it leads to.
pub fn allow_null(components: &mut Components, root: &str) {
    let (mut pending, mut seen) = (vec![root.to_owned()], BTreeSet::new());
    while let Some(name) = pending.pop() {
        if let Some(schema) = components.schemas.get_mut(&name).filter(|_| seen.insert(name)) {
            visit(schema, &mut pending);
        }
    }
}

fn visit(schema: &mut RefOr<Schema>, pending: &mut Vec<String>) {
    match schema {
        RefOr::Ref(reference) => pending.extend(reference.ref_location.rsplit('/').next().map(String::from)),
        RefOr::T(Schema::Object(object)) => {
            for (name, property) in &mut object.properties {
                visit(property, pending);
                if !object.required.contains(name) {
                    make_nullable(property);
                }
            }
            if let Some(AdditionalProperties::RefOr(values)) = object.additional_properties.as_deref_mut() {
                visit(values, pending);
            }
        }
        RefOr::T(Schema::Array(array)) => {
            if let ArrayItems::RefOrSchema(items) = &mut array.items {
                visit(items, pending);
            }
        }
        RefOr::T(Schema::OneOf(choice)) => choice.items.iter_mut().for_each(|item| visit(item, pending)),
        RefOr::T(Schema::AnyOf(choice)) => choice.items.iter_mut().for_each(|item| visit(item, pending)),
        RefOr::T(_) => {}
    }
}

/// In the form that utoipa gives an `Option`.
fn make_nullable(schema: &mut RefOr<Schema>) {
    let null = RefOr::from(ObjectBuilder::new().schema_type(Type::Null));
    let widen = |types: &mut SchemaType| {
        if let SchemaType::Type(only) = types {
            *types = SchemaType::from_iter([only.clone(), Type::Null]);
        }
    };
    match schema {
        RefOr::T(Schema::Object(object)) if object.enum_values.is_none() => widen(&mut object.schema_type),
        RefOr::T(Schema::Array(array)) => widen(&mut array.schema_type),
        RefOr::T(Schema::OneOf(choice)) if choice.items.contains(&null) => {}
        RefOr::T(Schema::OneOf(choice)) => choice.items.push(null),
        _ => *schema = Schema::OneOf(OneOfBuilder::new().item(schema.clone()).item(null).build()).into(),
    }
}
