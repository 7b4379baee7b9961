//! Coverage on freshly drawn networks. `FIRST_SEED` picks another 2000.

mod support;

use bat_mcs::Method;
use support::common::drawn;
use support::{at_least, at_most};

fn main() {
    support::start("Coverage on drawn networks");
    let first = std::env::var("FIRST_SEED").map_or(2_000_000, |seed| seed.parse().unwrap());
    let seeds = first..first + 2000;
    let methods = [Method::Auto, Method::Merged, Method::Rare];
    report("plain", &methods, &drawn::tally(seeds.clone(), drawn::network, methods.map(drawn::sampling)));
    let methods = [Method::Auto, Method::Rare, Method::BatMcs, Method::Crude];
    report("mixed", &methods, &drawn::tally(seeds.clone(), drawn::mixed, methods.map(drawn::sampling)));
    report("flows", &methods, &drawn::tally(seeds, drawn::flow, methods.map(drawn::sampling_flow)));
}

fn report(kind: &str, methods: &[Method], tallies: &[drawn::Tally]) {
    for (method, tally) in methods.iter().zip(tallies) {
        let what = format!("{kind}, {method:?}, {} sampled", tally.sampled);
        at_least(&format!("{what}, percent covered"), 100.0 * tally.covered as f64 / tally.sampled as f64, 94.0);
        at_most(&format!("{what}, over 5 standard errors off {:?}", tally.far_off), tally.far_off.len() as f64, 1.0);
        at_most(&format!("{what}, outside the certain bounds"), (tally.sampled - tally.bounded) as f64, 0.0);
    }
}
