//! Reading arbitrary bytes as a spec, for a fuzzer.

use cachewalk_engines::Registry;

use super::document::Document;
use super::language::{Claim, Figure};
use super::node::{Content, Node, SIZES};
use super::overrides::Overrides;
use super::reader::Reader;
use super::yaml;

/// Whether the bytes give a plan. Every graph becomes a generator, and no `external` is opened, so
/// that the bytes name no file.
pub fn plans(bytes: &[u8]) -> bool {
    let size = SIZES[bytes.len() % SIZES.len()];
    let Ok(mut tree) = yaml::parse_bytes(bytes).and_then(|tree| tree.sized(size)) else {
        return false;
    };
    name_no_file(&mut tree);
    let document = Document { tree, ..Document::default() };
    let (registry, overrides) = (&Registry::builtin(), &Overrides::default());
    let reader = Reader { registry, size, max_threads: 2, overrides };
    let Ok((plan, _)) = reader.plan_of(&[document]) else { return false };
    // A report must be able to read what the manifest keeps.
    let record = &plan.experiments[0];
    assert!(Figure::all(&record.figures).iter().all(Result::is_ok));
    assert!(Claim::all(&record.claims).iter().all(Result::is_ok));
    true
}

fn name_no_file(root: &mut Node) {
    for (key, title) in [("graphs", "source"), ("engines", "external")] {
        let Some(list) = root.map_mut().and_then(|keys| keys.get_mut(key)) else { continue };
        let mut entries: Vec<_> = list.items().into_iter().cloned().collect();
        for (entry, scale) in entries.iter_mut().zip((1..20).cycle()) {
            let generator = Node::from_json(&format!("kron:scale={scale}").into());
            match (key, entry.map_mut().map(|keys| keys.get_mut(title))) {
                ("graphs", None) => *entry = generator,
                ("graphs", Some(Some(source))) => *source = generator,
                (_, Some(Some(file))) => file.content = Content::List(Vec::new()),
                _ => {}
            }
        }
        list.content = Content::List(entries);
    }
}
