//! Extreme numbers in every field of every example give a sound result or a clear error.

use georisk::{Assessment, Control, Files, Refusal};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

/// The pointer of each number. Of a list's items, only the first of each shape is visited.
fn numbers(value: &Value, pointer: String) -> Vec<String> {
    let shape = |item: &Value| item.as_object().map(|fields| fields.keys().cloned().collect::<Vec<_>>());
    match value {
        Value::Number(_) => vec![pointer],
        Value::Object(fields) => {
            fields.iter().flat_map(|(field, value)| numbers(value, format!("{pointer}/{field}"))).collect()
        }
        Value::Array(items) => {
            let is_new =
                |i: &usize| items.len() <= 2 || items[..*i].iter().all(|earlier| shape(earlier) != shape(&items[*i]));
            (0..items.len()).filter(is_new).flat_map(|i| numbers(&items[i], format!("{pointer}/{i}"))).collect()
        }
        _ => Vec::new(),
    }
}

/// The first probability that is not one, or that lies outside its own interval.
fn unsound(value: &Value) -> Option<String> {
    match value {
        Value::Array(items) => items.iter().find_map(unsound),
        Value::Object(fields) => {
            let is_probability =
                |field: &str| field.ends_with("pf") || field.ends_with("probability") || field == "share";
            let bad = fields.iter().find(|(field, value)| {
                is_probability(field) && value.as_f64().is_some_and(|p| !(0.0..=1.0 + 1e-12).contains(&p))
            });
            let ends = [0, 1].map(|end| value["interval"][end].as_f64());
            let is_outside = value["pf"]
                .as_f64()
                .zip(ends[0].zip(ends[1]))
                .is_some_and(|(pf, (low, high))| !(low * (1.0 - 1e-12)..=high * (1.0 + 1e-12)).contains(&pf));
            let own = bad
                .map(|(field, value)| format!("{field} is {value}"))
                .or(is_outside.then(|| format!("pf {} is outside {ends:?}", value["pf"])));
            own.or_else(|| fields.values().find_map(unsound))
        }
        _ => None,
    }
}

fn fault_with(request: &Value) -> Option<String> {
    match Assessment::from_json(request.to_string(), &Files::default())
        .map(|assessment| assessment.run(&Control::default()))
    {
        Ok(Ok(outcome)) => unsound(&serde_json::from_str(outcome.json()).unwrap()),
        // Only the run can tell that nothing could have given an observation.
        Ok(Err(error)) if error.to_string().contains("The evidence is impossible") => None,
        Ok(Err(error)) => Some(format!("it was accepted, and then failed: {error}")),
        Err(Refusal::Invalid(errors)) => (errors.is_empty() || errors.iter().any(|error| error.detail.contains("NaN")))
            .then(|| format!("{errors:?}")),
        Err(refusal) => Some(refusal.to_string()),
    }
}

#[test]
fn every_field_of_every_example_takes_extreme_numbers() {
    let mut trials = Vec::new();
    for path in std::fs::read_dir("examples")
        .unwrap()
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "json"))
    {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let mut request = example(&name);
        request["input"]["faults"]
            .take()
            .as_array()
            .into_iter()
            .for_each(|faults| request["input"]["faults"] = faults[..2].into());
        request["input"].as_object_mut().unwrap().retain(|_, value| !value.is_null());
        let values = [0.0, 1e-300, 1e300, -1e300, 1e14];
        trials.extend(numbers(&request, String::new()).into_iter().flat_map(|pointer| {
            values.map(|value| {
                (format!("{name} with {pointer} = {value:e}"), edited(&request, [(&pointer, json!(value))]))
            })
        }));
    }
    assert!(!trials.is_empty());
    let pool = rayon::ThreadPoolBuilder::new().stack_size(64 << 20).build().unwrap();
    let faults: Vec<String> = pool.install(|| {
        trials.par_iter().filter_map(|(trial, request)| Some(format!("{trial}: {}", fault_with(request)?))).collect()
    });
    assert!(faults.is_empty(), "{faults:#?}");
}
