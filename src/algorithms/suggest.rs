//! `user⇥item⇥score`: items that a user does not have, by their likeness to those that the user has
//! (Deshpande and Karypis, 2004).

use std::iter;

use anyhow::Result;

use super::similar::best::Best;
use super::similar::overlaps::{Overlaps, Sets, Sums};
use super::similar::scoring::{Formula, Scoring};
use super::{About, Algorithm, Theme, checks};
use crate::base::{Error, Resources, workers};
use crate::graph::summed::summed;
use crate::graph::{Cost, Csr, Lists, Node, Repeats, Side, Subject, View, Wants, Weights};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Suggests items to users, in the columns `user`, `item` and `score`.
    pub struct Suggest {
        /// How many items to suggest to each user.
        top: usize = 10 => "K",
        /// How many of its most similar items each item speaks for.
        neighbours: usize = 50 => "N",
        /// Multiply each term by the user's rating, repeated edges adding up.
        weighted: bool,
        /// Answer for this user only; may be repeated.
        r#for: Vec<String> => "ID",
    }
}

const COSINE: Scoring =
    Scoring { formula: Formula::Cosine, min_score: 0.0, max_degree: usize::MAX };

impl Algorithm for Suggest {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "Suggest items to each user, from 'user item' lines",
        input: "An edge list, 'user item' on each line, and perhaps a rating.",
        output: "user<TAB>item<TAB>score, best first",
        example: "ratings.csv --for alice --weighted",
    };
    const IDS: Option<&str> = Some("for");

    fn check(&self) -> Result<(), Error> {
        checks::positive("top", self.top).and(checks::positive("neighbours", self.neighbours))
    }

    fn wants(&self) -> Wants {
        Wants { has_two_sides: true, ..Wants::DIRECTED }.weighted_if(self.weighted, Weights::Signed)
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("for", &self.r#for)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::new([Column::id("user"), Column::id("item"), Column::real("score")])
    }

    fn cost(&self) -> Cost {
        Overlaps::cost(self.weighted)
            .and_for_each_node(size_of::<usize>() + size_of::<bool>())
            .in_one_task()
    }

    fn solve(&self, graph: Subject, resources: &Resources, results: &mut Results) -> Result<()> {
        let graph = graph.in_id_order()?;
        let items = Sets::of(graph.unweighted(), Side::In, false, resources.budget)?;
        let (names, mut ratings) = (&items.names, items.holders.clone());
        if self.weighted {
            let (_, lines) = graph.view(View::new(Side::Out, Repeats::KeepSorted))?;
            ratings = summed((names, &lines), resources.budget, |_, _| ())?.into();
        }
        let users = names.chosen(&self.r#for);
        let alike = self.alike(&items, &users, resources)?;
        let ids = |user| if ratings.degree(user) == 0 { 1 } else { 3 * self.top.min(names.len()) };
        let scratch =
            || (ratings.reader(), alike.reader(), Sums::new(names.len()), Best::default());
        results.in_parallel(
            names,
            &users,
            ids,
            scratch,
            |user, (ratings, alike, sums, best), batch| {
                let own = ratings.row(user, iter::empty())?;
                for (at, (item, rating)) in own.edges().enumerate() {
                    let others = alike.row(item, own.targets[at + 1..].iter().copied())?;
                    sums.add(others.targets, others.weights, rating);
                }
                best.begin(self.top);
                for (item, score) in sums.drain() {
                    if !score.is_finite() {
                        return Err(Error::input(
                            "the ratings add up to more than a 64-bit float holds",
                        )
                        .into());
                    }
                    best.offer(item, score, |_| own.targets.binary_search(&item).is_err());
                }
                best.ranked().try_for_each(|(item, score)| {
                    batch.row(&[Value::Node(user), Value::Node(item), Value::Score(score)])
                })
            },
        )
    }
}

impl Suggest {
    /// The most similar items of each item that one of the users has, with their cosines.
    fn alike(&self, items: &Sets, users: &[Node], resources: &Resources) -> Result<Lists> {
        let (nodes, mut is_wanted) = (items.own.nodes(), vec![false; items.names.len()]);
        items.holders.reader().each_row(users.iter().copied(), |_, row| {
            row.targets.iter().for_each(|&item| is_wanted[item as usize] = true);
            Ok(())
        })?;
        let length = |item: Node| {
            if is_wanted[item as usize] { self.neighbours.min(nodes.len()) } else { 0 }
        };
        let bytes = size_of::<(Node, f64)>() * nodes.clone().map(length).sum::<usize>();
        let mut lists = Lists::growing((bytes > resources.budget / 4).then_some(1));
        let mut makers = workers::hire(|| Overlaps::new(items, COSINE));
        let mut meter = resources.meter("comparing", "nodes", Some(nodes.len() as u64));
        for wave in
            workers::cut(nodes.clone(), |item| 1 + length(item), 1 << 12).chunks(16 * makers.len())
        {
            let mut made: Vec<Csr> = wave.iter().map(|_| Csr::default()).collect();
            workers::in_turns(
                &mut makers,
                wave.iter().zip(&mut made),
                |overlaps, (turn, made)| {
                    for item in turn.clone() {
                        let best =
                            is_wanted[item as usize].then(|| overlaps.best(item, self.neighbours));
                        made.push_row(best.transpose()?.into_iter().flatten());
                    }
                    Ok(())
                },
            )?;
            made.into_iter().try_for_each(|more| lists.append(more))?;
            meter.set(lists.len() as u64)?;
        }
        Ok(lists)
    }
}
