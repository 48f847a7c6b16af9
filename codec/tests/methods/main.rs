//! The four published methods, through the public interface and with no outside data.

mod adaptive;
mod checks;
mod golden;
mod inputs;
mod seeded;
mod support;
mod tn31;
mod unicode;
mod unishox;
