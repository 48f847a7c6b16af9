//! A table with a value for each token. It allocates a page of values only when one of them is set.

use crate::token::END;

const PAGE: usize = 256;
const PAGES: usize = END as usize / PAGE + 1;

pub(crate) struct PagedMap<T> {
    /// For each page, its index in `pages`.
    /// Pages that were never set share index 0, which holds defaults.
    directory: Box<[u16; PAGES]>,
    pages: Vec<[T; PAGE]>,
}

impl<T: Copy + Default> PagedMap<T> {
    pub fn new() -> Self {
        PagedMap {
            directory: Box::new([0; PAGES]),
            pages: vec![[T::default(); PAGE]],
        }
    }

    #[inline(always)]
    pub fn get(&self, token: u32) -> T {
        self.pages[usize::from(self.directory[token as usize / PAGE])][token as usize % PAGE]
    }

    pub fn get_mut(&mut self, token: u32) -> &mut T {
        let page = &mut self.directory[token as usize / PAGE];
        if *page == 0 {
            *page = self.pages.len() as u16;
            self.pages.push([T::default(); PAGE]);
        }
        &mut self.pages[usize::from(*page)][token as usize % PAGE]
    }
}
