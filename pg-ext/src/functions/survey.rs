//! The aggregate that takes a sample of a database's rows, and answers a question about its size.
//! `58-survey.sql` calls it. Its answer is JSON.

use super::survey_request::{Question, Request};
use crate::server::aggregate::{finish, step};
use crate::server::call::{Call, export, limits};
use crate::server::encoding::{new_text, to_codec};
use crate::server::failure::{ERRCODE_INVALID_PARAMETER_VALUE, Failure, Result};
use crate::server::threads::with_workers;
use base64::prelude::{BASE64_STANDARD, Engine};
use pgrx::pg_sys::Datum;
use serde_json::{Value, json};
use ztext::Model;
use ztext::shrink::{self, Host, Options, Plan, Survey};

/// The positions of the aggregate's arguments, after its state.
const REQUEST: usize = 1;
const MODEL: usize = 2;
const TABLE: usize = 3;
const BLOCK: usize = 4;
const SIZES: usize = 5;
const LENGTHS: usize = 6;
const HEADS: usize = 7;
const KEYS: usize = 8;

export! {
    ztext_survey_step => |call| step(call, add_row);
    ztext_survey_final => |call| finish(call, |state: &Option<State>| match state {
        Some(state) => new_json(&state.answer()?),
        None => Ok(call.null()),
    });
    ztext_survey_bytes => |call| {
        let [table_bytes, min_saving, large_tables] = [0, 1, 2].map(|n| call.bigint(n) as u64);
        Ok((shrink::sample_bytes(table_bytes, min_saving, large_tables) as i64).into())
    };
    ztext_shrink_options => |call| {
        let options: Options = call.option(0)?;
        new_json(&json!({
            "min_saving": options.min_saving.unwrap_or(Host::Postgresql.default_min_saving()),
            "collated": !options.code_point_order,
        }))
    };
}

struct State {
    request: Request,
    /// The model that the question is about, if it is about one.
    model: Option<Model>,
    survey: Survey,
}

fn invalid(cause: impl ToString) -> Failure {
    Failure::new(ERRCODE_INVALID_PARAMETER_VALUE, cause.to_string())
}

fn new_json(value: &Value) -> Result<Datum> {
    new_text(value.to_string().as_bytes())
}

/// The first row brings the request. A row with no table is no part of the sample.
fn add_row(state: &mut Option<State>, call: &Call) -> Result<()> {
    let state = match state {
        Some(state) => state,
        None if call.is_null(REQUEST) => return Err(invalid("the request must not be NULL")),
        None => state.insert(State::new(call)?),
    };
    if (TABLE..=KEYS).any(|argument| call.is_null(argument)) {
        return Ok(());
    }
    let table = call.int(TABLE) as usize;
    let fields = &state.request.tables[table].fields;
    state.survey.add_row(table, call.int(BLOCK) as u32, |row| {
        let lengths = call.unsigned_ints(LENGTHS);
        let mut texts = lengths.into_iter().zip(call.texts(HEADS));
        for (field, stored) in fields.iter().zip(call.unsigned_ints(SIZES)) {
            match (stored, field.column.and_then(|_| texts.next())) {
                (Some(stored), Some((Some(length), Some(head)))) => {
                    let own_bytes = head.len().max(1) as u64;
                    let head = to_codec(head)?;
                    // The rest of a long text is taken to grow in UTF-8 as its head does.
                    let length = u64::from(length) * head.len() as u64 / own_bytes;
                    row.add_text(stored, length as u32, &head);
                }
                _ => row.add_other(stored),
            }
        }
        for hash in call.unsigned_ints(KEYS) {
            row.add_key(hash.unwrap_or(0));
        }
        Ok(())
    })
}

impl State {
    fn new(call: &Call) -> Result<State> {
        let request: Request = serde_json::from_slice(&call.bytes(REQUEST)).map_err(invalid)?;
        let file = (!call.is_null(MODEL)).then(|| call.bytes(MODEL));
        Ok(State {
            model: file.map(|file| Model::from_bytes(&file)).transpose()?,
            survey: Survey::new(request.database()?)?,
            request,
        })
    }

    fn answer(&self) -> Result<Value> {
        let survey = &self.survey;
        let min_saving = self.request.min_saving;
        Ok(match (&self.request.question, &self.model) {
            (Question::Plan, _) => plan_json(&with_workers(|threads, limits| {
                survey.plan(min_saving, threads, limits)
            })?),
            (Question::Choose, Some(model)) => survey.prefers(model, &limits())?.into(),
            (Question::Advise(figures), Some(model)) => survey
                .advise(0, &figures.advice(), model, &limits())?
                .into(),
            (_, None) => return Err(invalid("the question needs a model")),
        })
    }
}

fn plan_json(plan: &Plan) -> Value {
    let columns = plan.columns.iter().map(|column| {
        json!({
            "model": column.model.as_ref().map(ToString::to_string),
            "bytes_now": column.bytes_now,
            "bytes_after": column.bytes_after,
            "reason": column.reason,
        })
    });
    let file = |model: &Model| {
        (
            model.id().to_string(),
            BASE64_STANDARD.encode(model.as_bytes()),
        )
    };
    json!({
        "columns": Value::from_iter(columns),
        "files": Value::from_iter(plan.models.iter().map(file)),
    })
}
