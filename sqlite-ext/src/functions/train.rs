//! The aggregate `ztext_train`.

use super::call::{Call, run};
use crate::api::OwnedValue;
use crate::connection::SharedState;
use crate::error::{Result, bail};
use rusqlite::functions::{Aggregate, Context, FunctionFlags};
use rusqlite::types::ValueRef;
use std::panic::AssertUnwindSafe;
use ztext::Trainer;

const NAME: &str = "ztext_train";

struct Train(SharedState);

#[derive(Default)]
struct State {
    trainer: Trainer,
    max_bytes: Option<usize>,
    /// Whether a step has failed. SQLite still calls `finalize` then, which must not train a model.
    failed: bool,
}

impl State {
    fn add(&mut self, call: &Call) -> Result<()> {
        self.max_bytes = match call.value(1) {
            ValueRef::Null => None,
            ValueRef::Integer(bytes) if bytes < 0 => {
                bail!("max_bytes is {bytes}, and must not be negative")
            }
            ValueRef::Integer(bytes) => Some(usize::try_from(bytes).unwrap_or(usize::MAX)),
            _ => return Err(call.wrong_type(1, "an INTEGER")),
        };
        if call.value(0) != ValueRef::Null {
            self.trainer.add(&call.text(0)?);
        }
        Ok(())
    }
}

impl Aggregate<AssertUnwindSafe<State>, OwnedValue> for Train {
    fn init(&self, _: &mut Context) -> rusqlite::Result<AssertUnwindSafe<State>> {
        Ok(AssertUnwindSafe(State::default()))
    }

    fn step(
        &self,
        context: &mut Context,
        state: &mut AssertUnwindSafe<State>,
    ) -> rusqlite::Result<()> {
        run(NAME, || {
            state.add(&Call {
                connection: &self.0,
                context,
            })
        })
        .inspect_err(|_| state.failed = true)
    }

    fn finalize(
        &self,
        _: &mut Context,
        state: Option<AssertUnwindSafe<State>>,
    ) -> rusqlite::Result<OwnedValue> {
        let AssertUnwindSafe(state) = state.unwrap_or_default();
        if state.failed {
            return Ok(OwnedValue::Null);
        }
        run(NAME, || {
            let model = self
                .0
                .cancellable(|limits| state.trainer.train(state.max_bytes, limits))?;
            Ok(OwnedValue::Blob(model.as_bytes().to_vec()))
        })
    }
}

pub fn register(connection: &SharedState) -> Result<()> {
    for arity in 1..=2 {
        let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_INNOCUOUS;
        connection.db.sql().create_aggregate_function(
            NAME,
            arity,
            flags,
            Train(connection.clone()),
        )?;
    }
    Ok(())
}
