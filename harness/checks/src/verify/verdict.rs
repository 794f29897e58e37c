//! The result of a check, and the comparisons that checks share.

/// What is wrong with an answer. Vertices are named by their index, from 0 in ascending id.
pub type Verdict = Result<(), String>;

pub fn expect_count(what: &str, found: usize, expected: usize) -> Verdict {
    if found == expected { Ok(()) } else { Err(format!("{found} {what}, not {expected}")) }
}

/// Fails on NaN too.
pub fn at_most(what: &str, found: f64, limit: f64) -> Verdict {
    if found <= limit { Ok(()) } else { Err(format!("{what} is {found:e}, above {limit:e}")) }
}

/// Every value must be within `allowed(expected)` of the expected one. Infinities must be equal.
pub fn compare(
    found: impl Fn(usize) -> f64,
    expected: &[f64],
    allowed: impl Fn(f64) -> f64,
) -> Verdict {
    let is_close = |x: f64, y: f64| x == y || (y.is_finite() && (x - y).abs() <= allowed(y));
    match (0..expected.len()).find(|&v| !is_close(found(v), expected[v])) {
        Some(v) => Err(format!("the value at index {v} is {}, not {}", found(v), expected[v])),
        None => Ok(()),
    }
}
