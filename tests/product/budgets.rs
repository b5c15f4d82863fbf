//! The budgets at which the plan changes, and those that a refusal names.

use std::collections::BTreeMap;

use crate::simulator::{Cluster, Failure};
use crate::support::cases::Case;
use crate::support::graphs::dense;
use crate::support::mrgraph;
use crate::support::plans::{Mappers, least_budget, plan_that_runs};
use crate::support::reference::Id;

/// Jobs whose nodes and edges differ in cost.
fn cases() -> [Case; 7] {
    let graph = dense();
    let paths = graph.shortest_paths(&[Id("0".to_owned())], None, true, &[]);
    [
        ("pagerank --iterations=2", graph.unweighted().pagerank(0.85, 2, 0.0, &[])),
        ("sssp --source=0 --paths", paths),
        ("communities --iterations=1", graph.communities(1)),
        ("triangles", graph.triangles("")),
        ("recommend", graph.recommend(10, false)),
        ("reverse", graph.reversed().adjacency(usize::MAX)),
        ("components", graph.components()),
    ]
    .map(|(line, expected)| Case::on(&graph, line, expected))
}

/// The plan that ran, and its result, which has been checked against the reference.
fn attempt(case: &Case, options: &str, mappers: Mappers) -> Result<(String, String), Failure> {
    let (plan, result) = if mappers == Mappers::One {
        let outcome = mrgraph(case.with(options), &case.input);
        if outcome.status != Some(0) {
            assert_eq!(outcome.stdout, b"", "a partial result");
            return Err(Failure(outcome.status.unwrap(), outcome.stderr));
        }
        (outcome.plan().map(str::to_owned), outcome.text())
    } else {
        let mut cluster = Cluster::new(2);
        let result = cluster.try_run(&case.with(options), &case.input)?;
        (cluster.plan.map(str::to_owned), result)
    };
    case.check(&result);
    Ok((plan.unwrap(), result))
}

fn check_each_change_of_plan(mappers: Mappers) {
    for case in cases() {
        let mut runs = BTreeMap::new();
        let mut at = |budget: usize| {
            let run = || attempt(&case, &format!("--memory={budget}"), mappers).unwrap();
            runs.entry(budget).or_insert_with(run).clone()
        };
        let job = case.line();
        let plans = ["rounds", "disk", "memory"].map(|plan| plan_that_runs(&job, plan, mappers));
        let plans = plans.map(Option::unwrap);
        for next in (1..3).filter(|&next| plans[next - 1] != plans[next]) {
            let budget = least_budget(|budget| plans[next..].contains(&at(budget).0.as_str()));
            let (under, over) = (at(budget - 1), at(budget));
            assert_eq!([&under.0, &over.0], plans[next - 1..=next], "{job} at {budget}");
            assert_eq!(under.1, over.1, "{job} at {budget}");
        }
    }
}

#[test]
fn one_byte_changes_the_plan_and_not_the_result() {
    check_each_change_of_plan(Mappers::One);
}

#[test]
fn one_byte_changes_the_plan_of_a_cluster_and_not_the_result() {
    check_each_change_of_plan(Mappers::Several);
}

#[test]
fn a_refusal_names_a_budget_that_works() {
    for case in cases() {
        for (plan, mappers) in
            itertools::iproduct!(["memory", "disk"], [Mappers::One, Mappers::Several])
        {
            let job = case.line();
            let expected = plan_that_runs(&job, plan, mappers).unwrap();
            if expected == "rounds" {
                continue;
            }
            let at = |budget| attempt(&case, &format!("--plan={plan} --memory={budget}"), mappers);
            let Err(Failure(2, message)) = at("4K") else { panic!("{job} took {plan} at 4K") };
            let named = message
                .split_once(&format!("--plan {plan} needs --memory "))
                .and_then(|(_, rest)| rest.split_once(" for this graph"));
            let (budget, _) = named.unwrap_or_else(|| panic!("{job}: {message}"));
            let (ran, _) =
                at(budget).unwrap_or_else(|again| panic!("{job} at {budget}: {again:?}"));
            assert_eq!(ran, expected, "{job} at {budget}");
        }
    }
}
