//! Whether the seconds that an estimator reports can be believed.

/// More than any run takes.
const MOST_SECONDS: f64 = 1e7;
/// A report is doubtful if it is off from the clock by this factor, and by so many seconds.
const DOUBTFUL_FACTOR: f64 = 100.0;
const DOUBTFUL_SECONDS: f64 = 0.05;

pub fn is_possible(seconds: f64) -> bool {
    (0.0..MOST_SECONDS).contains(&seconds)
}

pub fn is_doubtful(reported: f64, on_the_clock: f64) -> bool {
    let (least, most) = (reported.min(on_the_clock), reported.max(on_the_clock));
    most > DOUBTFUL_FACTOR * least && most - least > DOUBTFUL_SECONDS
}
