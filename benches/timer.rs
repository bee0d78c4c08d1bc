//! Times one request for `peers.py`: `timer REQUEST REPEATS` prints the median seconds, then the result.
//!
//! Reading the request is left out, as building the model is for the peers. Writing the result is not.

use std::time::Instant;

use georisk::{Assessment, Control, Files};

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [request, repeats] = &arguments[..] else { return eprintln!("benches/peers.py runs this one") };
    let assessment = Assessment::from_json(request, &Files::default()).unwrap();
    let run = || assessment.run(&Control::default()).unwrap();
    let time = |_| {
        let start = Instant::now();
        run();
        start.elapsed()
    };
    // Inside the pool, as a worker's job is.
    let mut times: Vec<_> = rayon::scope(|_| (0..repeats.parse().unwrap()).map(time).collect());
    times.sort();
    println!("{}\n{}", times[times.len() / 2].as_secs_f64(), run().json());
}
