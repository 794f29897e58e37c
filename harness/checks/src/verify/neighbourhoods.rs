//! The right answers to `triangles`, `lcc` and `cdlp`.

use cachewalk_engines::graph::Vertex;
use rayon::prelude::*;

use super::Rows;

/// Each vertex's out-neighbours and, in a directed graph, its in-neighbours after them.
fn either_way(rows: Rows) -> impl Fn(usize) -> Vec<Vertex> + Sync {
    let mut inward = vec![Vec::new(); if rows.shape.directed { rows.vertices() } else { 0 }];
    for u in 0..inward.len() {
        rows.neighbors(u).iter().for_each(|&v| inward[v as usize].push(u as Vertex));
    }
    move |v| [rows.neighbors(v), inward.get(v).map_or(&[], Vec::as_slice)].concat()
}

/// The number of triangles, and each vertex's clustering coefficient.
pub fn triangles(rows: Rows) -> (u64, Vec<f64>) {
    let (around, vertices) = (either_way(rows), rows.vertices());
    // Each neighbour once, with the number of arcs that join the two.
    let joined = |v| {
        let mut all = around(v);
        all.sort_unstable();
        let arcs = |run: &[Vertex]| if rows.shape.directed { run.len() as u8 } else { 2 };
        Vec::from_iter(all.chunk_by(|a, b| a == b).map(|run| (run[0], arcs(run))))
    };
    let degrees: Vec<usize> = (0..vertices).into_par_iter().map(|v| joined(v).len()).collect();
    let place = |v: usize| (degrees[v], v);
    let later =
        |v| Vec::from_iter(joined(v).into_iter().filter(|it| place(it.0 as usize) > place(v)));
    let later: Vec<_> = (0..vertices).into_par_iter().map(later).collect();

    // Each triangle is found from its first corner, and gives every corner the arcs opposite it.
    let parts = rayon::current_num_threads().min(8);
    let part = |part: usize| {
        let (mut triangles, mut opposite) = (0, vec![0u64; vertices]);
        let mut from_first = vec![0u8; vertices];
        for u in (part..vertices).step_by(parts) {
            later[u].iter().for_each(|&(w, arcs)| from_first[w as usize] = arcs);
            for &(v, uv) in &later[u] {
                let (mut at_u, mut at_v) = (0, 0);
                for &(w, vw) in &later[v as usize] {
                    let uw = u64::from(from_first[w as usize]);
                    let is_closed = uw.min(1);
                    triangles += is_closed;
                    at_u += is_closed * u64::from(vw);
                    at_v += uw;
                    opposite[w as usize] += is_closed * u64::from(uv);
                }
                opposite[u] += at_u;
                opposite[v as usize] += at_v;
            }
            later[u].iter().for_each(|&(w, _)| from_first[w as usize] = 0);
        }
        (triangles, opposite)
    };
    let parts: Vec<(u64, Vec<u64>)> = (0..parts).into_par_iter().map(part).collect();
    let coefficient = |v: usize| match degrees[v] {
        0 | 1 => 0.0,
        degree => {
            parts.iter().map(|part| part.1[v]).sum::<u64>() as f64 / (degree * (degree - 1)) as f64
        }
    };
    (parts.iter().map(|part| part.0).sum(), (0..vertices).map(coefficient).collect())
}

/// Labels after this many steps, in each of which every vertex sorts its neighbours' labels.
pub fn communities(rows: Rows, iterations: u32) -> Vec<f64> {
    let around = either_way(rows);
    let mut labels: Vec<Vertex> = (0..rows.vertices() as Vertex).collect();
    for _ in 0..iterations {
        let most_frequent = |v: usize| {
            let mut seen: Vec<_> = around(v).into_iter().map(|u| labels[u as usize]).collect();
            seen.sort_unstable();
            let runs = seen.chunk_by(|a, b| a == b);
            runs.min_by_key(|run| std::cmp::Reverse(run.len())).map_or(labels[v], |run| run[0])
        };
        let next: Vec<_> = (0..labels.len()).into_par_iter().map(most_frequent).collect();
        if next == labels {
            break;
        }
        labels = next;
    }
    labels.into_iter().map(f64::from).collect()
}
