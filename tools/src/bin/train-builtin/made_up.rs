//! Generates training rows of kinds that are common in databases but missing from the corpus: ids,
//! coordinates, log lines, markup and JSON.
//!
//! The built-in model depends on these exact rows,
//! so the order of the random calls must not change.

use fastrand::Rng;

const MONTHS: &str = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec";
const NOUNS: &str = "account address amount api article asset author body cache cart category client comment config \
    connection content customer data database date description device document email entry event file group header id \
    image index invoice item job key label link list login message method name node note number order page path payment \
    price process product profile query queue record report request resource response result role row search server \
    service session setting size source state status table tag task text thread time title token transaction type url \
    user value version worker";
const VERBS: &str = "accepted added cancelled closed completed connected created deleted disconnected expired failed \
    finished found invalid loaded opened processed received refused removed retrying saved sent skipped started \
    stopped updated";

type Kind = fn(&mut Maker) -> String;

pub fn rows() -> Vec<String> {
    // Each kind of row, with the number of rows to generate.
    let kinds: [(usize, Kind); 7] = [
        (12_000, Maker::uuid),
        (3_000, Maker::digest),
        (3_000, Maker::coordinates),
        (2_000, Maker::access_line),
        (3_000, Maker::log_line),
        (3_000, Maker::element),
        (1_500, Maker::json),
    ];
    let mut maker = Maker(Rng::with_seed(1));
    kinds
        .iter()
        .flat_map(|&(count, make)| vec![make; count])
        .map(|make| make(&mut maker))
        .collect()
}

struct Maker(Rng);

impl Maker {
    /// A random number below `end`.
    /// It uses `u32` rather than `usize`, so that every platform generates the same rows.
    fn below(&mut self, end: u32) -> u32 {
        self.0.u32(..end)
    }

    /// A random number of up to `digits` digits. Short numbers are about as likely as long ones.
    fn number(&mut self, digits: u32) -> u32 {
        let end = 10u32.pow(1 + self.below(digits));
        self.below(end)
    }

    /// One of the space-separated `words`. A repeated word is more likely, and an extra space adds
    /// the empty string as a choice.
    fn pick(&mut self, words: &'static str) -> &'static str {
        let words: Vec<&str> = words.split(' ').collect();
        words[self.below(words.len() as u32) as usize]
    }

    fn digits(&mut self, count: u32, base: u32) -> String {
        (0..count)
            .filter_map(|_| char::from_digit(self.below(base), base))
            .collect()
    }

    fn sometimes_uppercase(&mut self, text: String) -> String {
        if self.below(5) == 0 {
            text.to_uppercase()
        } else {
            text
        }
    }

    fn uuid(&mut self) -> String {
        let [a, b, c, d, e] = [8, 4, 3, 3, 12].map(|count| self.digits(count, 16));
        let uuid = format!(
            "{a}-{b}-{}{c}-{}{d}-{e}",
            self.pick("4 4 4 4 7 7 1 1 5 3"),
            self.pick("8 9 a b")
        );
        self.sometimes_uppercase(uuid)
    }

    fn digest(&mut self) -> String {
        let count = [8, 12, 16, 24, 32, 32, 40, 64][self.below(8) as usize];
        let digest = self.digits(count, 16);
        self.sometimes_uppercase(digest)
    }

    fn coordinates(&mut self) -> String {
        let places = 4 + self.below(12);
        let [y, x] = [90, 180].map(|end| {
            format!(
                "{}{}.{}",
                self.pick("-  "),
                self.below(end),
                self.digits(places, 10)
            )
        });
        [
            format!("{y},{x}"),
            format!("({y}, {x})"),
            format!("POINT({x} {y})"),
        ][self.below(3) as usize]
            .clone()
    }

    fn time(&mut self) -> String {
        format!(
            "{:02}:{:02}:{:02}",
            self.below(24),
            self.below(60),
            self.below(60)
        )
    }

    fn address(&mut self) -> String {
        [(); 4].map(|()| self.below(256).to_string()).join(".")
    }

    fn path(&mut self) -> String {
        let path: String = (0..=self.below(3))
            .map(|_| format!("/{}", self.pick(NOUNS)))
            .collect();
        match self.below(3) {
            0 => format!("/api/v{}{path}s/{}", 1 + self.below(3), self.number(6)),
            1 => format!("{path}.{}", self.pick("html css js png jpg gif php json")),
            _ => format!("{path}?{}={}", self.pick(NOUNS), self.number(4)),
        }
    }

    fn access_line(&mut self) -> String {
        let date = format!(
            "{:02}/{}/{}",
            1 + self.below(31),
            self.pick(MONTHS),
            2005 + self.below(35)
        );
        let request = format!(
            "{} {} HTTP/{}",
            self.pick("GET GET GET POST PUT DELETE"),
            self.path(),
            self.pick("1.1 1.1 1.0 2.0")
        );
        let zone = self.pick("+0000 +0000 +0100 +0200 -0500 -0700 +0800");
        let status = self.pick("200 200 200 301 304 404 500");
        format!(
            "{} - - [{date}:{} {zone}] \"{request}\" {status} {}",
            self.address(),
            self.time(),
            self.number(6)
        )
    }

    fn log_line(&mut self) -> String {
        let date = format!(
            "{}-{:02}-{:02}",
            2005 + self.below(35),
            1 + self.below(12),
            1 + self.below(31)
        );
        let time = self.time();
        let level = self.pick("INFO INFO INFO DEBUG WARN WARNING ERROR");
        let source = self.pick(NOUNS);
        let head = match self.below(3) {
            0 => format!(
                "{} {:2} {time} {} {source}d[{}]:",
                self.pick(MONTHS),
                1 + self.below(31),
                self.pick(NOUNS),
                self.number(5)
            ),
            1 => format!(
                "{date} {time}{}{} {level} [{source}]",
                self.pick(", ."),
                self.digits(3, 10)
            ),
            _ => format!(
                "{date}T{time}.{}Z {level} {source}.{}:",
                self.digits(3, 10),
                self.pick(NOUNS)
            ),
        };
        let tail = match self.below(4) {
            0 => format!("from {} port {}", self.address(), self.number(5)),
            1 => format!("in {} ms", self.number(4)),
            2 => format!("for {} {}", self.pick(NOUNS), self.path()),
            _ => format!(
                "{}_id={} {}={}",
                self.pick(NOUNS),
                self.number(7),
                self.pick(NOUNS),
                self.pick(VERBS)
            ),
        };
        format!("{head} {} {} {tail}", self.pick(NOUNS), self.pick(VERBS))
    }

    fn element(&mut self) -> String {
        let tags = if self.0.bool() {
            NOUNS
        } else {
            "a p b i div span li td tr h1 h2 strong em"
        };
        let tag = self.pick(tags).to_owned();
        let tag = self.sometimes_uppercase(tag);
        let attribute = match self.below(4) {
            0 => format!(
                " {}=\"{}\"",
                self.pick("class class id name type href src style"),
                self.pick(NOUNS)
            ),
            _ => String::new(),
        };
        format!(
            "<{tag}{attribute}>{}{}</{tag}>",
            self.pick(NOUNS),
            self.pick(". ,   ")
        )
    }

    fn json(&mut self) -> String {
        let gap = if self.0.bool() { " " } else { "" };
        let field = |_| {
            let values = [
                self.number(6).to_string(),
                format!("\"{}\"", self.pick(VERBS)),
                self.pick("true false null").into(),
            ];
            format!(
                "\"{}\":{gap}{}",
                self.pick(NOUNS),
                values[self.below(3) as usize]
            )
        };
        format!(
            "{{{}}}",
            (0..3)
                .map(field)
                .collect::<Vec<_>>()
                .join(&format!(",{gap}"))
        )
    }
}
