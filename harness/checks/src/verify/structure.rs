//! The right answers to `wcc` and `kcore`.

use super::Rows;

/// Each vertex's least connected vertex, by a forest with path halving.
pub fn components(rows: Rows) -> Vec<f64> {
    fn root(parents: &mut [u32], mut v: u32) -> u32 {
        while parents[v as usize] != v {
            parents[v as usize] = parents[parents[v as usize] as usize];
            v = parents[v as usize];
        }
        v
    }
    let vertices = 0..rows.vertices() as u32;
    let mut parents: Vec<u32> = vertices.clone().collect();
    for u in vertices.clone() {
        for &v in rows.neighbors(u as usize).iter().filter(|&&v| rows.shape.directed || v < u) {
            let (a, b) = (root(&mut parents, u), root(&mut parents, v));
            parents[a.max(b) as usize] = a.min(b);
        }
    }
    vertices.map(|v| root(&mut parents, v).into()).collect()
}

/// Core numbers of an undirected graph, by always removing a vertex of least degree.
pub fn cores(rows: Rows) -> Vec<f64> {
    let mut degrees: Vec<usize> = (0..rows.vertices()).map(|v| rows.degree(v)).collect();
    let mut by_degree = vec![Vec::new(); degrees.iter().max().map_or(0, |most| most + 1)];
    degrees.iter().enumerate().for_each(|(v, &degree)| by_degree[degree].push(v as u32));
    let mut cores = vec![None; rows.vertices()];
    for level in 0..by_degree.len() {
        while let Some(u) = by_degree[level].pop() {
            if cores[u as usize].is_some() {
                continue;
            }
            cores[u as usize] = Some(level as f64);
            for &v in rows.neighbors(u as usize) {
                if degrees[v as usize] > level {
                    degrees[v as usize] -= 1;
                    by_degree[degrees[v as usize]].push(v);
                }
            }
        }
    }
    cores.into_iter().flatten().collect()
}
