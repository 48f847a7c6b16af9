//! Trains a model for each group of columns, on several threads.
//!
//! Only the calling thread may ask the host whether to cancel. It passes the answer on in a flag.

use super::candidates::Unit;
use super::kinds::Group;
use super::survey::{Survey, training_bytes};
use crate::memory::check_available;
use crate::sample::mix;
use crate::{Limits, Model, Result, Trainer};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::{thread, time::Duration};

/// More threads would take too much memory.
const MAX_THREADS: usize = 4;

/// A thread is started only if there is this much memory for each.
/// That covers a training, and the address space that the C library reserves for a thread.
const MEMORY_PER_THREAD: usize = 256 << 20;

/// How often the calling thread asks whether to cancel.
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(20);

/// All the models together train on at most this many times what one model for all the text would.
/// A larger database gets more models, and this keeps their number from adding much to the time.
const TOTAL_SAMPLES: f64 = 3.5;

/// Returns the model of each group.
pub fn train(
    survey: &Survey,
    units: &[Unit],
    groups: &[Group],
    threads: usize,
    limits: &Limits,
) -> Result<Vec<Model>> {
    let members = |group: &Group| group.units.iter().map(|&unit| &units[unit]).collect();
    let members: Vec<Vec<&Unit>> = groups.iter().map(members).collect();
    let text_bytes = |units: &Vec<&Unit>| units.iter().map(|unit| unit.text_bytes(survey)).sum();
    let text_bytes: Vec<f64> = members.iter().map(text_bytes).collect();
    let wanted = |&bytes: &f64| training_bytes(bytes).min(bytes);
    let allowed = TOTAL_SAMPLES * training_bytes(text_bytes.iter().sum());
    let share = (allowed / text_bytes.iter().map(wanted).sum::<f64>()).min(1.0);
    let mut trainers = Vec::new();
    for (units, bytes) in members.iter().zip(text_bytes) {
        limits.check_cancel()?;
        trainers.push(trainer(survey, units, bytes, share * training_bytes(bytes)));
    }
    let mut threads = threads.min(MAX_THREADS).min(trainers.len());
    while threads > 1 && check_available(threads * MEMORY_PER_THREAD).is_err() {
        threads -= 1;
    }
    let mut models = fit_on_threads(&trainers, threads, limits)?;
    let fit = |(trainer, model): (&Trainer, &mut Option<Model>)| match model.take() {
        Some(model) => Ok(model),
        None => Ok(trainer.fit(limits)?.model),
    };
    trainers.iter().zip(&mut models).map(fit).collect()
}

/// A trainer that has about `sample_bytes` of these units' texts, which come to `text_bytes`.
///
/// A unit's part of the sample grows with the square root of its size.
/// A small unit thus still has enough rows to learn from.
fn trainer(survey: &Survey, units: &[&Unit], text_bytes: f64, sample_bytes: f64) -> Trainer {
    let mut trainer = Trainer::new();
    let weights: Vec<f64> = units.iter().map(|u| u.text_bytes(survey).sqrt()).collect();
    let total_weight: f64 = weights.iter().sum();
    for (unit, weight) in units.iter().zip(weights) {
        let texts = unit.places().into_iter().flat_map(|at| survey.texts(at));
        let excerpts: Vec<&[u8]> = texts
            .filter(|(row, _)| !row.is_held_out())
            .map(|(_, excerpt)| excerpt)
            .collect();
        let available: usize = excerpts.iter().map(|excerpt| excerpt.len()).sum();
        let share = sample_bytes * weight / total_weight / available as f64;
        for (number, excerpt) in (1..).zip(excerpts) {
            if mix(number) as f64 <= share * u64::MAX as f64 {
                trainer.add(excerpt);
            }
        }
    }
    trainer.sample.text_bytes = text_bytes as u64;
    trainer
}

/// Sets its flag when it is dropped, also if the host's check for a cancel unwinds.
struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// Fits the models on `threads` new threads.
/// They are all `None` if one thread is enough, or if the system starts none.
fn fit_on_threads(
    trainers: &[Trainer],
    threads: usize,
    limits: &Limits,
) -> Result<Vec<Option<Model>>> {
    let mut models: Vec<_> = trainers.iter().map(|_| None).collect();
    if threads < 2 {
        return Ok(models);
    }
    // The longest trainings start first, so that the threads finish at about the same time.
    let mut order: Vec<usize> = (0..trainers.len()).collect();
    order.sort_by_key(|&job| std::cmp::Reverse(trainers[job].sample.text_bytes));
    let next = AtomicUsize::new(0);
    let must_stop = AtomicBool::new(false);
    let work = |sender: mpsc::Sender<_>| {
        let is_stopped = || must_stop.load(Relaxed);
        while let Some(&job) = order.get(next.fetch_add(1, Relaxed))
            && !is_stopped()
        {
            let fitted = trainers[job].fit(&Limits::new().cancel_when(&is_stopped));
            // The receiver is gone only if the calling thread has failed already.
            let _ = sender.send((job, fitted));
        }
    };
    thread::scope(|scope| {
        let _stop = StopOnDrop(&must_stop);
        let (sender, receiver) = mpsc::channel();
        for sender in vec![sender; threads] {
            // Whatever a thread that cannot start would have done is left to the others.
            let _ = thread::Builder::new().spawn_scoped(scope, || work(sender));
        }
        loop {
            limits.check_cancel()?;
            match receiver.recv_timeout(CANCEL_CHECK_INTERVAL) {
                Ok((job, fitted)) => models[job] = Some(fitted?.model),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(models),
            }
        }
    })
}
