//! Made-up estimators, whose variance and bias are known.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::ranking::{MISS, Standing, standings};
use super::score::{Lack, Score};
use crate::Probability;
use crate::sweep::config::{NetworkSpec, SweptMethod, Test};
use crate::sweep::results::summary::Summary;
use crate::sweep::store::{Run, TestRuns};

const TRUTH: f64 = 0.01;
const SPREAD: f64 = 0.05;
const SECONDS: f64 = 0.1;
const SWEEPS: usize = 1000;

/// Of mean 0 and variance 1.
type Noise = fn(&mut Pcg64Dxsm) -> f64;

const NORMAL: Noise =
    |rng| (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt() * (std::f64::consts::TAU * rng.random::<f64>()).cos();
const EXPONENTIAL: Noise = |rng| -(1.0 - rng.random::<f64>()).ln() - 1.0;

/// Student's t with 6 degrees of freedom, which nothing was tuned on.
const STUDENT: Noise = |rng| NORMAL(rng) * (4.0 / (0..6).map(|_| NORMAL(rng).powi(2)).sum::<f64>()).sqrt();

fn score(rng: &mut Pcg64Dxsm, noise: Noise, bias: f64) -> Result<Score, Lack> {
    let run = |run: u64| {
        let q = TRUTH * (1.0 + bias + SPREAD * noise(rng));
        let sample_seconds = SECONDS * (0.5 + rng.random::<f64>());
        Run { run, estimate: Probability { p: 1.0 - q, q }, setup_seconds: 0.0, sample_seconds }
    };
    let runs = Vec::from_iter((0..30).map(run));
    let method = SweptMethod::own("mine").unwrap();
    let test = Test {
        network: 0,
        method,
        parameters: None,
        allocation: None,
        delta: None,
        n_sim: Some(1000),
        width: None,
        p: None,
    };
    let exact = Some(Probability { p: 1.0 - TRUTH, q: TRUTH });
    let summary = Summary::new(&NetworkSpec::default(), test, exact, &TestRuns::default(), &runs);
    Score::of(&summary, summary.t_bar)
}

/// Three standard deviations under a binomial count at 95%.
fn least_of_95_percent() -> usize {
    (0.95 * SWEEPS as f64 - 3.0 * (0.0475 * SWEEPS as f64).sqrt()) as usize
}

#[test]
fn intervals_hold_the_true_score_with_light_tails_and_heavy() {
    let rng = &mut Pcg64Dxsm::seed_from_u64(1);
    let truth = SECONDS * (SPREAD / 0.01).powi(2);
    for noise in [NORMAL, EXPONENTIAL, STUDENT] {
        let holds = |[low, high]: [f64; 2]| low <= truth && truth <= high;
        let covered = (0..SWEEPS).filter(|_| score(rng, noise, 0.0).is_ok_and(|it| holds(it.interval(MISS)))).count();
        assert!(covered >= least_of_95_percent(), "{covered}");
    }
}

#[test]
fn identical_estimators_tie_and_a_biased_one_has_no_score() {
    let rng = &mut Pcg64Dxsm::seed_from_u64(2);
    let all_tie = |_: &usize| {
        let scores = Vec::from_iter((0..6).map(|_| score(rng, NORMAL, 0.0)));
        standings(&Vec::from_iter(&scores)) == [Standing::Tied; 6]
    };
    assert!((0..SWEEPS).filter(all_tie).count() >= SWEEPS * 95 / 100);
    // A bias of 10% is eleven standard errors.
    assert!((0..100).all(|_| matches!(score(rng, NORMAL, -0.1), Err(Lack::Biased(_)))));
}
