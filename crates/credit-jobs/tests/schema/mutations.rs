//! Jobs that differ from a sound one by one key: for every key of every model, each kind of value that it could be given.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::{SCHEMA, refusal};

/// How many different values that sound jobs give a key are tried in the others.
const BORROWED: usize = 3;

/// A sound job with the key at `pointer` set to `value`, or left out.
pub struct Mutant<'a> {
    base: &'a Value,
    pointer: String,
    value: Option<Value>,
    /// Whether the parser is likely to refuse it, which takes no time.
    pub is_suspect: bool,
}

impl Mutant<'_> {
    /// Whether it writes a table as the list of its values, of which the schema checks only the types.
    pub fn lists_a_table(&self) -> bool {
        self.value.as_ref().is_some_and(Value::is_array)
            && self.base.pointer(&self.pointer).is_some_and(Value::is_object)
    }

    /// Whether it may put a key near an end of its range, where a model can take a minute.
    pub fn may_be_slow(&self) -> bool {
        self.value
            .as_ref()
            .is_some_and(|value| value.as_f64().is_some_and(|number| number != 0.0) || value == "500%")
    }

    /// It asks for little accuracy, so as to be priced quickly.
    pub fn job(&self) -> Value {
        let mut job = self.base.clone();
        // Results by date take further solves.
        if !self.pointer.starts_with("/report") {
            job.as_object_mut().unwrap().shift_remove("report");
        }
        job["method"]["tolerance"] = 10.into();
        job["method"]["budget"] = 1e-6.into();
        let parts: Vec<&str> = self.pointer.split('/').skip(1).collect();
        let (last, tables) = parts.split_last().unwrap();
        let table = tables.iter().fold(&mut job, |table, part| enter(table, part));
        match (&self.value, table) {
            (Some(value), table) => *enter(table, last) = value.clone(),
            (None, Value::Object(keys)) => drop(keys.shift_remove(*last)),
            (None, list) => *list = json!([]),
        }
        job
    }
}

/// The key or the first entry of a value, which is made a table or a list if it is not one.
fn enter<'a>(value: &'a mut Value, part: &str) -> &'a mut Value {
    match (part, &*value) {
        ("0", Value::Array(items)) if !items.is_empty() => {}
        ("0", _) => *value = json!([null]),
        (_, Value::Object(_)) => {}
        _ => *value = json!({}),
    }
    if part == "0" { &mut value[0] } else { &mut value[part] }
}

/// What the schema says of a key's type.
#[derive(Default)]
struct Kind {
    names: Vec<String>,
    is_number: bool,
    /// The keys of a table, in order.
    keys: Vec<String>,
}

/// Every key of `schema` and of the tables and lists in it, by its JSON pointer.
fn list_keys(schema: &Value, pointer: &str, found: &mut BTreeMap<String, Kind>) {
    let items = |word: &str| schema[word].as_array().into_iter().flatten();
    let kind = found.entry(pointer.to_owned()).or_default();
    kind.names.extend(items("enum").filter_map(Value::as_str).map(str::to_owned));
    kind.is_number |= items("type").any(|name| name == "number" || name == "integer");
    let keys = || schema["properties"].as_object().into_iter().flatten();
    kind.keys.extend(keys().map(|key| key.0.clone()));
    let address = schema["$ref"].as_str().map(|address| SCHEMA.pointer(&address[1..]).unwrap());
    address.into_iter().chain(items("anyOf")).for_each(|inner| list_keys(inner, pointer, found));
    schema.get("items").into_iter().for_each(|entry| list_keys(entry, &format!("{pointer}/0"), found));
    keys().for_each(|(key, own)| list_keys(own, &format!("{pointer}/{key}"), found));
}

fn given(job: &Value, pointer: &str) -> Option<Value> {
    job.pointer(pointer).filter(|value| !value.is_null()).cloned()
}

/// Numbers on each side of the ends of a key's range, from what the parser says of those far outside it.
fn edges(base: &Value, pointer: &str) -> Vec<(f64, bool)> {
    let mut numbers = vec![(-1.0, false), (0.0, false), (0.5, false), (5.0, false)];
    // Many steps or paths take long, and their limits depend on the job.
    let far: &[f64] =
        if pointer.ends_with("/steps") || pointer.ends_with("/paths") { &[] } else { &[-1e200, 1e200, 1e9] };
    for &far in far {
        let job =
            Mutant { base, pointer: pointer.to_owned(), value: Some(json!(far)), is_suspect: true }.job();
        let Some(said) = refusal(&job).map(|error| error.to_string()) else { continue };
        numbers.push((far, true));
        for [word, end] in Vec::from_iter(said.split([' ', ',', ';'])).array_windows() {
            let (outward, is_open) = match *word {
                "least" | "above" => (-1.0, *word == "above"),
                "most" | "below" => (1.0, *word == "below"),
                _ => continue,
            };
            let Ok(end) = end.parse::<f64>() else { continue };
            let is_count = pointer.ends_with("_days") || pointer.ends_with("_per_year");
            let step = outward * if is_count { 1.0 } else { 1e-6 * end.abs().max(1e-3) };
            numbers.extend([(end - step, false), (end, is_open), (end + step, true)]);
        }
    }
    numbers.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    numbers.dedup_by_key(|number| number.0);
    numbers
}

/// Values of every type, the key's own in other spellings, and the edges of its range; each with whether it is suspect.
fn values(base: &Value, pointer: &str, kind: &Kind) -> Vec<(Value, bool)> {
    let mut suspect = vec![json!("foo"), json!([7]), json!({ "foo": 1 })];
    let mut others = vec![Value::Null, json!(true), json!([]), json!({})];
    others
        .extend(kind.names.iter().map(|name| format!(" {} ", name.to_uppercase().replace('-', "_")).into()));
    if kind.is_number {
        for (number, is_suspect) in edges(base, pointer) {
            if is_suspect { suspect.push(number.into()) } else { others.push(number.into()) }
        }
        others.extend(["500%", "25bp", "Continuous", "perpetual", "2031-02-28"].map(Value::from));
    }
    match given(base, pointer) {
        Some(Value::Number(own)) => others.push(own.to_string().into()),
        Some(Value::Object(mut own)) => {
            let empty = |key: &str| if ["calls", "puts"].contains(&key) { json!([]) } else { Value::Null };
            let listed =
                Vec::from_iter(kind.keys.iter().map(|key| own.get(key).cloned().unwrap_or(empty(key))));
            others.extend((1..=listed.len()).map(|length| listed[..length].into()));
            own.insert("foo".into(), Value::Null);
            others.push(own.into());
        }
        _ => others.push(json!(1)),
    }
    suspect
        .into_iter()
        .map(|value| (value, true))
        .chain(others.into_iter().map(|value| (value, false)))
        .collect()
}

/// The keys that a job gives, with the names that it gives them. Jobs of one shape meet the same rules.
fn shape(job: &Value, table: &str, keys: &BTreeMap<String, Kind>) -> Vec<String> {
    let own =
        keys.iter().filter(|(pointer, _)| pointer.rsplit_once('/').is_some_and(|parts| parts.0 == table));
    let word = |(pointer, kind): (&String, &Kind)| {
        let value = given(job, pointer)?;
        Some(if kind.names.is_empty() { pointer.clone() } else { format!("{pointer} {value}") })
    };
    own.filter_map(word).collect()
}

/// The mutants of the `sound` jobs.
pub fn all(sound: &[Value]) -> Vec<Mutant<'_>> {
    let mut mutants = Vec::new();
    for branch in SCHEMA["allOf"].as_array().unwrap() {
        let model = &branch["if"]["properties"]["model"]["anyOf"][0]["const"];
        let mut bases = Vec::from_iter(sound.iter().filter(|job| job["model"] == *model));
        bases.sort_by_cached_key(|job| job.to_string().len());
        let mut keys = BTreeMap::new();
        list_keys(&branch["then"], "", &mut keys);
        let name = model.as_str().unwrap().to_owned();
        keys.insert("/model".into(), Kind { names: vec![name], ..Kind::default() });
        keys.insert("/version".into(), Kind { is_number: true, ..Kind::default() });
        for (pointer, kind) in keys.iter().filter(|key| !key.0.is_empty()) {
            let table = pointer.rsplit_once('/').unwrap().0;
            let mut add = |base, value, is_suspect| {
                mutants.push(Mutant { base, pointer: pointer.clone(), value, is_suspect })
            };

            // Every value is tried in the shortest job that has the key, or else its table.
            let having = |pointer: &str| bases.iter().find(|job| given(job, pointer).is_some());
            let base = *having(pointer).or(having(table)).unwrap_or(&bases[0]);
            values(base, pointer, kind)
                .into_iter()
                .for_each(|(value, is_suspect)| add(base, Some(value), is_suspect));

            // In a job of each shape, the key is left out, or is added with a value that another job gives it.
            let mut borrowed: Vec<Value> = Vec::new();
            for value in sound.iter().filter_map(|job| given(job, pointer)).filter(|_| pointer != "/model") {
                borrowed.extend((borrowed.len() < BORROWED && !borrowed.contains(&value)).then_some(value));
            }
            let mut shapes = BTreeSet::new();
            let with_table = bases.iter().filter(|job| given(job, table).is_some());
            for &base in with_table.filter(|job| shapes.insert(shape(job, table, &keys))) {
                match given(base, pointer) {
                    Some(_) => add(base, None, false),
                    None => borrowed.iter().for_each(|value| add(base, Some(value.clone()), false)),
                }
            }
        }
    }
    mutants
}
