//! Which of a plan's cells its figures and claims read.

use std::collections::BTreeSet;

use cachewalk_machine::Machine;

use super::experiment::Experiment;
use crate::results::{ExperimentRecord, Folder};
use crate::spec::language::{Claim, Expression, Figure};
use crate::spec::{Plan, bundled};

/// Drops the cells that nothing shows from each experiment that has `only_figures`. The others keep
/// their numbers.
pub fn narrowed(mut plan: Plan) -> Plan {
    let is_narrowed = |it: &&ExperimentRecord| it.spec.get(bundled::ONLY_FIGURES).is_some();
    for record in plan.experiments.iter().filter(is_narrowed) {
        let needed = cells_shown(&plan, record);
        let is_kept = |experiment: &str, id| experiment != record.name || needed.contains(&id);
        plan.listing.retain(|planned| is_kept(&planned.experiment, planned.cell));
        for group in &mut plan.groups {
            for cell in &mut group.cells {
                cell.rows.retain(|row| is_kept(&row.experiment, row.cell));
            }
            group.cells.retain(|cell| !cell.rows.is_empty());
        }
        plan.groups.retain(|group| !group.cells.is_empty());
    }
    plan
}

fn cells_shown(plan: &Plan, record: &ExperimentRecord) -> BTreeSet<u32> {
    let figures: Vec<_> = Figure::all(&record.figures).into_iter().flatten().collect();
    read_together(plan, record, &figures).into_iter().flatten().collect()
}

/// The sets of cells that a claim, or one of these figures, reads for one value. It follows each
/// `where` and bracket through a folder that has an empty row for each planned cell.
fn read_together(plan: &Plan, record: &ExperimentRecord, figures: &[Figure]) -> Vec<BTreeSet<u32>> {
    let mut folder = Folder::default();
    folder.samples.extend(plan.cells().flat_map(|cell| cell.blank_rows(&Machine::default())));
    let experiment = Experiment::new(&folder, record);
    let claims: Vec<Claim> = experiment.claims().collect();
    let mut uses: Vec<_> =
        figures.iter().map(|it| (&it.filter, Vec::from_iter(&it.measures))).collect();
    for claim in &claims {
        uses.push((&claim.filter, claim.measures().collect()));
        uses.extend(claim.control.iter().map(|control| {
            let measure = control.measure.as_ref().or(claim.measure.as_ref().ok());
            (&control.filter, Vec::from_iter(measure))
        }));
    }
    let mut sets = Vec::new();
    for (filter, measures) in uses {
        for cell in experiment.select(filter).unwrap_or_default() {
            let read = measures.iter().flat_map(|it| experiment.cells_read(&it.value, cell));
            sets.push(read.chain([cell]).flat_map(|it| &it.samples).map(|row| row.cell).collect());
        }
    }
    sets
}

/// The cells that a speed-up or a claim sets beside any of these, with these themselves.
pub fn compared_with(plan: &Plan, cells: &BTreeSet<u32>) -> BTreeSet<u32> {
    let mut speed_ups = Figure::default_for("");
    speed_ups.measures[0].value = Expression::column("speedup");
    let speed_ups = [speed_ups];
    let sets = plan.experiments.iter().flat_map(|record| read_together(plan, record, &speed_ups));
    sets.filter(|set| !set.is_disjoint(cells)).flatten().collect()
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    use cachewalk_engines::Registry;

    use super::*;
    use crate::format::distinct;
    use crate::spec::{Overrides, Reader};

    /// What each paper has that can be regenerated.
    const FIGURES: [(&str, &str); 5] = [
        (
            "segmenting",
            "table2 fig2 fig3 fig6 fig7 model table3 table4 table5 table7 fig8 fig9 fig10 fig11 table9",
        ),
        ("syze", "table1 table2 table3 table5 fig6 fig7 fig8 table6 fig9 fig10"),
        ("forkgraph", "table1 fig9 table3 fig10 fig11 table4a table4b table4c scaling partitions"),
        (
            "graphso",
            "fig3 fig4 table2 fig8 fig9 fig10 fig11 fig12 fig13 fig14 fig15 fig16 fig17 fig18 fig19 \
             fig20 table4",
        ),
        ("depgraph", "fig4 fig9 fig10 fig11 fig12 fig13 fig15 fig16 fig18 fig19 overhead"),
    ];

    fn plan(names: &str) -> Result<Plan, String> {
        let (registry, overrides) = (&Registry::builtin(), &Overrides::default());
        let reader = Reader { registry, size: "small", max_threads: 2, overrides };
        let plan = reader.plan(&Vec::from_iter(names.split(' ').map(PathBuf::from)));
        plan.map(narrowed).map_err(|error| error.message)
    }

    #[test]
    fn every_figure_is_planned_by_its_id_with_just_the_cells_that_it_shows() {
        for (paper, parts) in FIGURES {
            for id in parts.split(' ').map(|part| format!("{paper}-{part}")) {
                let (plan, mut ids) = (plan(&id).unwrap(), Vec::new());
                for record in &plan.experiments {
                    ids.extend(Figure::all(&record.figures).into_iter().map(|it| it.unwrap().id));
                    ids.extend(Claim::all(&record.claims).into_iter().map(|it| it.unwrap().figure));
                    let planned = plan.listing.iter().filter(|it| it.experiment == record.name);
                    let planned: BTreeSet<_> = planned.map(|it| it.cell).collect();
                    assert!(!planned.is_empty() && planned == cells_shown(&plan, record), "{id}");
                }
                assert!(ids.contains(&id) && ids.iter().all(|it| it.starts_with(&id)), "{ids:?}");
            }
        }
    }

    #[test]
    fn a_figure_leaves_out_the_rest_of_its_spec_and_two_share_it() {
        let contenders = |names| {
            let plan = plan(names).unwrap();
            assert_eq!(plan.cells().count(), plan.listing.len());
            distinct(plan.listing.into_iter().map(|it| it.contender)).join(", ")
        };
        assert_eq!(contenders("segmenting-table5"), "ligra, both, random order");
        assert_eq!(contenders("syze-table1"), "equal");
        assert_eq!(contenders("syze-table1 syze-table6"), "equal, syze");
        assert!(plan("syze-tabel1").err().unwrap().contains("did you mean `syze-table1`"));
    }
}
