//! The settings of a training, and the order of its rounds.

use super::contexts::{self, Contexts, Text};
use super::draft::{Cuts, Draft};
use super::estimate::ByteModel;
use super::modes::{Machine, Memory};
use super::prune::{self, Prices};
use super::{MIN_ROWS, grow, tune};
use crate::ordered::file;
use crate::{Limits, Model, Result};

/// About what an edge takes in the model file.
const FILE_BITS_PER_EDGE: f32 = 20.0;

/// About what a step loses to its code's whole number of bits.
const BITS_LOST_PER_STEP: f32 = 0.1;

/// About what a mode takes in the model file, at the least.
const FILE_BYTES_PER_MODE: usize = 100;

/// The part of the sample on which the kinds of [`Memory`] compete.
const TRIAL_BYTES: usize = 150_000;

#[derive(Clone, Copy)]
pub struct Recipe {
    pub memory: Memory,
    /// The longest context, in bytes.
    pub max_order: usize,
    /// The bits that a context must save for each of its edges to be tried at all.
    pub context_price: f32,
    /// The rows that must take a pair of edges for it to be tried as one.
    pub min_pair_rows: u32,
    pub prices: Prices,
}

impl Recipe {
    /// Picks the memory that predicts these rows best, of those that leave most of `max_bytes` for the rest.
    pub fn for_column(rows: &[&[u8]], max_bytes: usize, limits: &Limits) -> Result<Recipe> {
        let counts = byte_counts(rows);
        let trial = &rows[..rows.len().div_ceil(counts.iter().sum::<u32>() as usize / TRIAL_BYTES + 1)];
        let bits = |machine: &Machine| contexts::estimate_bits(&Text::new(trial, machine), 2.0, 8);
        // Modes thin out the counts of longer contexts, which a short trial does not show.
        let mut best = (0.99 * bits(&machine(Memory::Nothing, &counts)), Memory::Nothing);
        for memory in Memory::candidates(&counts, rows.len()) {
            limits.check_cancel()?;
            let machine = machine(memory, &counts);
            if 2 * FILE_BYTES_PER_MODE * machine.mode_count() <= max_bytes {
                best = std::cmp::min_by(best, (bits(&machine), memory), |a, b| a.0.total_cmp(&b.0));
            }
        }
        Ok(Recipe {
            memory: best.1,
            max_order: tune("ORDER", 16.0) as usize,
            context_price: tune("CTX", 3.0),
            min_pair_rows: tune("PAIR", MIN_ROWS as f32) as u32,
            prices: Prices { edge: tune("EDGE", 4.0), step: tune("STEP", 2.0) },
        })
    }
}

fn byte_counts(rows: &[&[u8]]) -> [u32; 256] {
    let mut counts = [0; 256];
    rows.iter().flat_map(|row| row.iter()).for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

fn machine(memory: Memory, counts: &[u32; 256]) -> Machine {
    Machine::new(memory, &counts.map(|count| count >= MIN_ROWS))
}

/// A trained set of cuts, which can be thinned further.
pub struct Training<'a> {
    rows: &'a [&'a [u8]],
    recipe: Recipe,
    limits: Limits<'a>,
    model: ByteModel,
    cuts: Cuts,
}

impl<'a> Training<'a> {
    pub fn run(rows: &'a [&'a [u8]], recipe: Recipe, limits: &Limits<'a>) -> Result<Training<'a>> {
        let t0 = std::time::Instant::now();
        let log = |what: &str, n: usize| {
            if tune("LOG", 0.0) > 0.0 {
                eprintln!("  {what} {n} {:?}", t0.elapsed())
            }
        };
        let machine = machine(recipe.memory, &byte_counts(rows));
        let contexts = Contexts::choose(&Text::new(rows, &machine), machine, recipe.context_price, recipe.max_order);
        log(&format!("{:?} contexts", recipe.memory), contexts.list.len());
        limits.check_cancel()?;
        let (model, listing) = ByteModel::new(contexts, rows);
        let mut training = Training { rows, recipe, limits: *limits, cuts: Cuts::new(&model, &listing), model };
        let plan = std::env::var("Z_PLAN").unwrap_or("g32 g16 g8 g4 g2 g1 p0.3 g1 p0.6 g1 p1 p1 p1".into());
        for step in plan.split(' ') {
            let factor: f32 = step[1..].parse().unwrap();
            match &step[..1] {
                "g" => training.grow(factor)?,
                _ => training.prune(Prices { edge: recipe.prices.edge * factor, ..recipe.prices })?,
            }
            log(step, training.cuts.edge_count());
        }
        Ok(training)
    }

    fn grow(&mut self, factor: f32) -> Result<()> {
        self.limits.check_cancel()?;
        let draft = Draft::new(&self.model, &self.cuts, self.rows);
        grow::fuse_pairs(&draft, (factor * self.recipe.min_pair_rows as f32) as u32, &mut self.cuts);
        Ok(())
    }

    fn prune(&mut self, prices: Prices) -> Result<()> {
        self.limits.check_cancel()?;
        prune::prune(&mut Draft::new(&self.model, &self.cuts, self.rows), prices, &mut self.cuts);
        Ok(())
    }

    fn file(&self, cuts: &Cuts) -> Vec<u8> {
        let mut draft = Draft::new(&self.model, cuts, self.rows);
        draft.weigh();
        if tune("LOG", 0.0) > 0.0 {
            eprintln!(
                "  {} edges {} states {:.2} B/step",
                draft.routes.len(),
                draft.context_of.len(),
                self.rows.iter().map(|r| r.len()).sum::<usize>() as f32 / draft.steps.len() as f32
            );
        }
        if tune("DUMP", 0.0) > 0.0 { for e in 0..draft.routes.len() { let b = draft.graph.bounds[e]; eprintln!("{:?} t{} n{} l{} -> {}", String::from_utf8_lossy(&b.0.to_be_bytes()[..b.len()]), draft.routes[e].text_len, draft.counts[e], draft.graph.edges[e].length, draft.routes[e].state); } }
        file::write(&draft.graph)
    }

    fn insured_file(&self) -> Vec<u8> {
        let mut cuts = self.cuts.clone();
        grow::insure_digits(&Draft::new(&self.model, &cuts, self.rows), &mut cuts);
        self.file(&cuts)
    }

    pub fn model(&self) -> Result<Model> {
        Model::from_bytes(&self.insured_file())
    }

    /// Raises the price of an edge until the file fits.
    pub fn shrink_to(mut self, max_bytes: usize) -> Result<Model> {
        let mut file = self.insured_file();
        while file.len() > max_bytes {
            self.recipe.prices.edge *= (file.len() as f32 / max_bytes as f32).clamp(1.15, 4.0);
            self.prune(self.recipe.prices)?;
            file = self.insured_file();
            assert!(self.recipe.prices.edge < 1e12, "{}", file.len());
        }
        Model::from_bytes(&file)
    }

    /// One more round towards the prices at which an edge saves as much, in a column of `scale` times the sample, as it
    /// takes in the file. Returns false once they are passed.
    pub fn thin_for_scale(&mut self, scale: f64) -> Result<bool> {
        if f64::from(self.recipe.prices.edge) * scale >= f64::from(FILE_BITS_PER_EDGE) {
            return Ok(false);
        }
        self.recipe.prices = Prices { edge: 1.5 * self.recipe.prices.edge, step: BITS_LOST_PER_STEP };
        self.prune(self.recipe.prices).map(|()| true)
    }
}
