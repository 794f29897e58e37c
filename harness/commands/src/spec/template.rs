//! Text with `{name}` placeholders. A value is never split or read again, so it stays text.

/// The template's pieces, with each placeholder's value in its place; or a name that has none.
pub fn fill<'t, V: From<&'t str>>(
    template: &'t str,
    value: impl Fn(&str) -> Option<V>,
) -> Result<Vec<V>, &'t str> {
    let (mut pieces, mut rest) = (Vec::new(), template);
    while let Some((before, name, after)) = next_placeholder(rest) {
        pieces.extend([before.into(), value(name).ok_or(name)?]);
        rest = after;
    }
    pieces.push(rest.into());
    Ok(pieces)
}

/// The placeholders in `template`.
pub fn names(template: &str) -> impl Iterator<Item = &str> {
    let placeholders = std::iter::successors(next_placeholder(template), |p| next_placeholder(p.2));
    placeholders.map(|(_, name, _)| name)
}

fn next_placeholder(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once('{')?;
    let (name, after) = rest.split_once('}')?;
    Some((before, name, after))
}
