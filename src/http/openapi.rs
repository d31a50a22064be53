//! The OpenAPI document. Its schemas come from the types that the routes read and write.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Value, json};

use super::VERSION;
use super::exports::StatementRequest;
use super::sales::{SalesPage, SalesRequest};
use super::state::StationState;
use super::till::MAX_KEY_CHARACTERS;
use crate::api::{Command, Event, ReplyRecord};
use crate::domain::ShiftNumber;

const REFUSALS: [(&str, &str); 6] = [
    ("400", "The request has the wrong form, or is too large."),
    ("401", "The token is missing, wrong or revoked."),
    ("403", "The token's role does not allow the request."),
    ("404", "The request names something that does not exist."),
    (
        "409",
        "The station's rules or its state refuse the request.",
    ),
    (
        "503",
        "The station is not running, or cannot read its data.",
    ),
];

/// schemars gives the range of small integers only.
fn add_range(schema: &mut Schema) {
    let (min, max) = match schema.get("format").and_then(Value::as_str) {
        Some("uint32") => (0, u32::MAX.into()),
        Some("int64") => (i64::MIN, i64::MAX),
        _ => return,
    };
    for (key, bound) in [("minimum", min), ("maximum", max)] {
        schema.ensure_object().entry(key).or_insert(bound.into());
    }
}

fn settings() -> SchemaSettings {
    let settings = SchemaSettings::draft2020_12().with_transform(RecursiveTransform(add_range));
    settings.with(|settings| settings.definitions_path = "/components/schemas".into())
}

fn inlined<T: JsonSchema>() -> Value {
    let generator = &mut settings()
        .with(|settings| settings.inline_subschemas = true)
        .into_generator();
    let mut schema = generator.root_schema_for::<T>();
    schema.remove("$schema");
    schema.to_value()
}

/// The parser takes an `id` with every command, and refuses other unknown keys except in a stop.
fn command_schema() -> Value {
    let mut schema = inlined::<Command>();
    let variants = schema.get_mut("oneOf").and_then(Value::as_array_mut);
    for variant in variants
        .into_iter()
        .flatten()
        .filter_map(Value::as_object_mut)
    {
        let Some(Value::Object(keys)) = variant.get_mut("properties") else {
            continue;
        };
        let name = keys.get("cmd").and_then(|name| name.get("const")?.as_str());
        let is_stop = matches!(name, Some("stop" | "stop_all"));
        keys.insert(
            "id".into(),
            json!({"description": "Any value. The reply repeats it."}),
        );
        variant.insert("additionalProperties".into(), is_stop.into());
    }
    schema
}

/// A query cannot say null, so that choice is left out of each parameter's schema.
fn query_parameters<Request: JsonSchema>() -> Vec<Value> {
    let parameter = |(name, schema): (&String, &Value)| {
        let mut own = schema.pointer("/anyOf/0").unwrap_or(schema).clone();
        if let Some(Value::Array(values)) = own.get_mut("enum") {
            values.retain(|value| !value.is_null());
        }
        if let Some(kind) = own.get_mut("type") {
            *kind = kind.get(0).unwrap_or(kind).clone();
        }
        json!({"name": name, "in": "query", "schema": own})
    };
    let schema = inlined::<Request>();
    schema
        .get("properties")
        .and_then(Value::as_object)
        .into_iter()
        .flatten()
        .map(parameter)
        .collect()
}

fn content(media: &str, schema: Value) -> Value {
    json!({media: {"schema": schema}})
}

fn json_of<T: JsonSchema>(generator: &mut SchemaGenerator) -> Value {
    content(
        "application/json",
        generator.subschema_for::<T>().to_value(),
    )
}

pub(super) fn document() -> Value {
    let generator = &mut settings().for_serialize().into_generator();
    let reply = json_of::<ReplyRecord>(generator);
    let responses = |description: &str, content: Value| {
        let refusals = REFUSALS.map(|(status, description)| {
            (
                status,
                json!({"description": description, "content": reply}),
            )
        });
        Value::from_iter(
            [(
                "200",
                json!({"description": description, "content": content}),
            )]
            .into_iter()
            .chain(refusals),
        )
    };
    let any_object = content("application/json", json!({"type": "object"}));
    let customer = json!({"name": "customer", "in": "path", "required": true, "schema": {"type": "string", "minLength": 1}});
    let statement_parameters = [vec![customer], query_parameters::<StatementRequest>()].concat();
    let paths = json!({
        "/v1/commands": {"post": {
            "operationId": "command",
            "summary": "Carries out one command.",
            "parameters": [{
                "name": "Idempotency-Key", "in": "header",
                "description": "A repeat with the same key gets the first answer and does nothing, also after a crash.",
                "schema": {"type": "string", "maxLength": MAX_KEY_CHARACTERS},
            }],
            "requestBody": {"required": true, "content": content("application/json", command_schema())},
            "responses": responses("The command is accepted.", reply.clone()),
        }},
        "/v1/state": {"get": {
            "operationId": "state",
            "summary": "Gives the station as it is now.",
            "responses": responses("The state.", json_of::<StationState>(generator)),
        }},
        "/v1/events": {"get": {
            "operationId": "events",
            "summary": "Sends events for as long as the connection lasts.",
            "parameters": [{
                "name": "Last-Event-ID", "in": "header",
                "description": "Every sale, amendment, payment and refund after this event comes first.",
                "schema": {"type": "string", "pattern": "^[0-9]{0,18}$"},
            }],
            "responses": responses("Each event's data is an Event as JSON.", content("text/event-stream", json!({
                "type": "string", "x-data": generator.subschema_for::<Event>(),
            }))),
        }},
        "/v1/sales": {"get": {
            "operationId": "sales",
            "summary": "Gives one page of the journal.",
            "parameters": query_parameters::<SalesRequest>(),
            "responses": responses("The page.", json_of::<SalesPage>(generator)),
        }},
        "/v1/shifts/{shift}": {"get": {
            "operationId": "shift",
            "summary": "Gives a shift's report.",
            "parameters": [{"name": "shift", "in": "path", "required": true, "schema": inlined::<ShiftNumber>()}],
            "responses": responses("The report, as the JSON export writes it.", any_object.clone()),
        }},
        "/v1/shifts/{shift}/payments": {"get": {
            "operationId": "payments",
            "summary": "Gives every payment, refund and correction of a shift, as `forecourt export payments` does.",
            "parameters": [{"name": "shift", "in": "path", "required": true, "schema": inlined::<ShiftNumber>()}],
            "responses": responses("The entries.", content("application/json", json!({"type": "array"}))),
        }},
        "/v1/customers": {"get": {
            "operationId": "customers",
            "summary": "Gives the account customers and their debts by age, as `forecourt export debts` does.",
            "responses": responses("The customers.", any_object.clone()),
        }},
        "/v1/customers/{customer}/statement": {"get": {
            "operationId": "statement",
            "summary": "Gives a customer's statement, as `forecourt export statement` does.",
            "parameters": statement_parameters,
            "responses": responses("The statement.", any_object.clone()),
        }},
        "/v1/openapi.json": {"get": {
            "operationId": "openapi",
            "summary": "Gives this document.",
            "security": [],
            "responses": {"200": {"description": "The document.", "content": any_object}},
        }},
    });
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Forecourt", "version": VERSION},
        "security": [{"token": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "schemas": generator.take_definitions(true),
        },
    })
}
