//! Checks the four published methods against the vectors, figures and test files of their authors.

mod plain_key;
mod table4;
mod uddc;
mod unicode;
mod vectors;
