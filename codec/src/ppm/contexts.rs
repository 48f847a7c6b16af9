//! The contexts of the text so far, and their counts.
//!
//! A context lists its symbols in the order in which they first followed it.
//! A symbol's index in that list is its **place**, which never changes.
//! Every symbol of a context is also in the next shorter context.
//! So the symbols that an escape excludes are just those of the context that was escaped from.

use crate::adaptive::{Id, MAX_TOKENS};

/// The model starts afresh once it has this many entries.
/// It bounds the memory, and is part of the format.
const MAX_ENTRIES: usize = 2_000_000;

/// The empty context can have thousands of entries, which would be slow to add up.
/// So it also keeps the sum of the counts of each group of this many entries.
pub(super) const GROUP: usize = 64;

/// The empty context. In it, a symbol's place is the same as its id.
pub(super) const ROOT: u32 = 0;

/// No variant has more contexts at one position than this.
const MAX_ORDERS: usize = 7;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub id: Id,
    /// The place of this symbol in the next shorter context.
    pub place_below: u16,
    pub count: u32,
    /// The longest context once this symbol is coded.
    next: u32,
}

#[derive(Clone, Copy, Default)]
struct Context {
    /// Most contexts have only one entry, which is stored here.
    /// In a larger context, `head.count` is the total count,
    /// and `head.next` is where its entries start in the pool.
    head: Entry,
    shorter: u32,
    len: u32,
}

/// The contexts that lacked a symbol, longest first.
#[derive(Default)]
pub(super) struct Missed {
    contexts: [u32; MAX_ORDERS],
    len: usize,
}

impl Missed {
    #[inline(always)]
    pub fn push(&mut self, context: u32) {
        self.contexts[self.len] = context;
        self.len += 1;
    }
}

pub(super) struct Contexts {
    contexts: Vec<Context>,
    /// Blocks of entries whose sizes are powers of two.
    pool: Vec<Entry>,
    /// The starts of outgrown blocks, by the logarithm of their size.
    free: [Vec<u32>; 16],
    entries: usize,
    group_counts: [u32; MAX_TOKENS / GROUP],
    /// The longest context at this position.
    pub top: u32,
    /// How many symbols `top` is short of the variant's depth.
    shortfall: usize,
}

impl Contexts {
    pub fn new(depth: usize) -> Contexts {
        let contexts = vec![Context::default()];
        let free = Default::default();
        let group_counts = [0; MAX_TOKENS / GROUP];
        Contexts {
            contexts,
            pool: Vec::new(),
            free,
            entries: 0,
            group_counts,
            top: ROOT,
            shortfall: depth,
        }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.entries >= MAX_ENTRIES
    }

    /// The entries of a context, and the sum of their counts.
    #[inline(always)]
    pub fn get(&self, context: u32) -> (&[Entry], u32) {
        let Context { head, len, .. } = &self.contexts[context as usize];
        let entries = match *len as usize {
            len @ 0..=1 => &std::slice::from_ref(head)[..len],
            len => &self.pool[head.next as usize..][..len],
        };
        (entries, head.count)
    }

    /// The sum of the counts of each whole group of entries, if the context keeps them.
    #[inline(always)]
    pub fn groups(&self, context: u32) -> &[u32] {
        if context == ROOT {
            &self.group_counts[..self.contexts[0].len as usize / GROUP]
        } else {
            &[]
        }
    }

    #[inline(always)]
    pub fn shorter(&self, context: u32) -> Option<u32> {
        (context != ROOT).then(|| self.contexts[context as usize].shorter)
    }

    /// Counts a symbol in the context and at the place where it was `found`, if any.
    /// Then adds it to the longer contexts that `missed` it.
    #[inline(always)]
    pub fn update(&mut self, id: Id, found: Option<(u32, usize)>, missed: &Missed) {
        let (mut next, mut place) = match found {
            Some((context, place)) => (self.count(context, place), place),
            None => (ROOT, 0),
        };
        for (index, &context) in missed.contexts[..missed.len].iter().enumerate().rev() {
            // Create the context that is `context` followed by `id`, as the new entry's `next`.
            // If `context` already has the variant's full depth, none is created.
            // The entry then has the same `next` as the entry for `id` in the next shorter context.
            if index > 0 || self.shortfall > 0 {
                self.contexts.push(Context {
                    shorter: next,
                    ..Context::default()
                });
                next = self.contexts.len() as u32 - 1;
            }
            place = self.add(
                context,
                Entry {
                    id,
                    place_below: place as u16,
                    count: 1,
                    next,
                },
            );
        }
        if found.is_none_or(|(context, _)| context == ROOT) {
            self.group_counts[usize::from(id) / GROUP] += 1;
        }
        self.entries += missed.len;
        self.top = next;
        self.shortfall = self.shortfall.saturating_sub(1);
    }

    #[inline(always)]
    fn count(&mut self, context: u32, place: usize) -> u32 {
        let Context { head, len, .. } = &mut self.contexts[context as usize];
        head.count += 1;
        if *len == 1 {
            return head.next;
        }
        let entry = &mut self.pool[head.next as usize + place];
        entry.count += 1;
        entry.next
    }

    #[inline(always)]
    fn add(&mut self, context: u32, entry: Entry) -> usize {
        let Context { head, len, .. } = &mut self.contexts[context as usize];
        let place = *len as usize;
        *len += 1;
        if place == 0 {
            *head = entry;
            return 0;
        }
        if place.is_power_of_two() {
            let size = place.trailing_zeros() as usize;
            let old = head.next as usize;
            let block = self.free[size + 1]
                .pop()
                .map_or(self.pool.len(), |block| block as usize);
            if block == self.pool.len() {
                self.pool.resize(block + 2 * place, Entry::default());
            }
            if place == 1 {
                self.pool[block] = *head;
            } else {
                self.pool.copy_within(old..old + place, block);
                self.free[size].push(old as u32);
            }
            head.next = block as u32;
        }
        head.count += 1;
        self.pool[head.next as usize + place] = entry;
        place
    }
}
