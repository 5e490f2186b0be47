//! What has been told, in pieces, so that a constraint costs only the pieces that it changes.
//!
//! A *cluster* is a diagram over a few levels, its *scope*, and says all that follows about them. Clusters that
//! have to do with each other form a *group*, which is a junction tree: those with a level in their scopes are
//! connected. So a change reaches every cluster that it concerns by way of neighbours.
//!
//! Where a scope would get wide, passing changes on costs more than it saves. The group then *collapses* into
//! one diagram, at its root.

use std::collections::VecDeque;

use biodivine_lib_bdd::op_function::{and, and_not};
use rustc_hash::FxHashMap;

use super::diagram::Diagram;
use crate::solvers::table::{Lists, Table, Versioned, pack_fields};
use crate::solvers::{CONFLICT, Outcome};

pub(super) const WIDEST_SCOPE: usize = 12;

#[derive(Clone)]
struct Cluster {
    diagram: Diagram,
    /// In order; absent at the root of a group that has collapsed.
    scope: Option<Vec<u32>>,
}

pack_fields!(Cluster { diagram, scope });

/// A cluster's way to the root of its group. It is not a link of the junction tree.
#[derive(Clone, Copy)]
struct Membership {
    above: u32,
    /// Of the clusters below it, itself included.
    count: u32,
}

pack_fields!(Membership { above, count });

#[derive(Default)]
pub(super) struct Clusters {
    clusters: Table<Cluster>,
    memberships: Table<Membership>,
    neighbours: Lists<u32>,
    /// For each level, the last cluster that was made with it.
    homes: Table<Option<u32>>,
    /// The nodes that have been gone through.
    pub work: usize,
}

/// Levels with the value that they have in all models.
type Forced = Vec<(u32, bool)>;

impl Clusters {
    pub fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned)) {
        visit(&mut self.clusters);
        visit(&mut self.memberships);
        visit(&mut self.neighbours);
        visit(&mut self.homes);
    }

    pub fn add_level(&mut self) {
        self.homes.push(None);
    }

    /// Diagrams whose conjunction is all that has been told.
    pub fn diagrams(&self) -> impl Iterator<Item = &Diagram> {
        let is_current = |&cluster: &u32| self.root(cluster) == cluster || !self.has_collapsed(cluster);
        (0..self.clusters.len() as u32).filter(is_current).map(|cluster| self.diagram(cluster))
    }

    /// A diagram that has been told, and says all that follows about the `levels`, which are in order.
    pub fn about(&mut self, levels: &[u32]) -> Outcome<Diagram> {
        let parts = match self.hosts(levels)? {
            Some(hosts) => hosts.into_iter().map(|host| self.diagram(host).projected(levels)).collect(),
            None => self.diagrams_of_groups(levels),
        };
        self.conjunction(parts)
    }

    /// The `constraint` must mention no level that was forced before. What it gives may.
    pub fn tell(&mut self, constraint: Diagram) -> Outcome<Forced> {
        if let Some(holds) = constraint.as_constant() {
            return if holds { Ok(Vec::new()) } else { Err(CONFLICT) };
        }
        let levels = constraint.levels();
        let Some(hosts) = self.hosts(&levels)? else { return self.collapse(&levels, constraint) };
        if let [host] = hosts[..]
            && levels.iter().all(|level| self.scope(host).contains(level))
        {
            let diagram = self.satisfiable(vec![self.diagram(host).clone(), constraint])?;
            self.clusters.edit(host).diagram = diagram;
            return self.spread_from(host);
        }
        let known = hosts.iter().map(|&host| self.diagram(host).projected(&levels));
        let diagram = self.satisfiable(known.chain([constraint]).collect())?;
        let cluster = self.add(diagram, &levels);
        for host in hosts {
            self.neighbours.push(cluster, host);
            self.neighbours.push(host, cluster);
            self.unite(cluster, host);
        }
        self.spread_from(cluster)
    }

    fn diagram(&self, cluster: u32) -> &Diagram {
        &self.clusters[cluster as usize].diagram
    }

    fn scope(&self, cluster: u32) -> &[u32] {
        self.clusters[cluster as usize].scope.as_deref().unwrap_or_default()
    }

    fn add(&mut self, diagram: Diagram, levels: &[u32]) -> u32 {
        let cluster = self.clusters.push(Cluster { diagram, scope: Some(levels.to_vec()) });
        self.memberships.push(Membership { above: cluster, count: 1 });
        levels.iter().for_each(|&level| self.homes.set(level, Some(cluster)));
        cluster
    }

    fn root(&self, mut cluster: u32) -> u32 {
        while self.memberships[cluster as usize].above != cluster {
            cluster = self.memberships[cluster as usize].above;
        }
        cluster
    }

    fn has_collapsed(&self, cluster: u32) -> bool {
        self.clusters[self.root(cluster) as usize].scope.is_none()
    }

    /// Makes one group of two, and gives its root.
    fn unite(&mut self, first: u32, second: u32) -> u32 {
        let mut roots = [self.root(first), self.root(second)];
        roots.sort_by_key(|&root| self.memberships[root as usize].count);
        let [lesser, greater] = roots;
        self.memberships.edit(lesser).above = greater;
        self.memberships.edit(greater).count += self.memberships[lesser as usize].count;
        greater
    }

    /// For each group that has some of the `levels`, the newest of their homes.
    fn newest_homes(&self, levels: &[u32]) -> Vec<u32> {
        let homes = levels.iter().filter_map(|&level| self.homes[level as usize]);
        let mut homes: Vec<_> = homes.map(|home| (self.root(home), home)).collect();
        homes.sort_unstable_by(|first, second| second.cmp(first));
        homes.dedup_by_key(|&mut (root, _)| root);
        homes.into_iter().map(|(_, home)| home).collect()
    }

    /// For each group that has some of the `levels`, a cluster with all those, unless a scope would get too wide.
    fn hosts(&mut self, levels: &[u32]) -> Outcome<Option<Vec<u32>>> {
        let hosts = self.newest_homes(levels);
        if levels.len() > WIDEST_SCOPE || hosts.iter().any(|&host| self.has_collapsed(host)) {
            return Ok(None);
        }
        for &level in levels {
            let root = self.homes[level as usize].map(|home| self.root(home));
            if let Some(&host) = hosts.iter().find(|&&host| Some(self.root(host)) == root)
                && !self.bring(level, host)?
            {
                return Ok(None);
            }
        }
        Ok(Some(hosts))
    }

    /// Adds `level` to each scope on its way to `host`, and says whether there was room.
    fn bring(&mut self, level: u32, host: u32) -> Outcome<bool> {
        let way = self.way_from_level(level, host);
        if way[1..].iter().any(|&cluster| self.scope(cluster).len() >= WIDEST_SCOPE) {
            return Ok(false);
        }
        for pair in way.windows(2) {
            let mut scope = self.scope(pair[1]).to_vec();
            scope.insert(scope.partition_point(|&other| other < level), level);
            let news = self.diagram(pair[0]).projected(&scope);
            let diagram = self.conjunction(vec![self.diagram(pair[1]).clone(), news])?;
            self.clusters.set(pair[1], Cluster { diagram, scope: Some(scope) });
        }
        Ok(true)
    }

    /// The clusters from the nearest one with `level` to `host`.
    fn way_from_level(&mut self, level: u32, host: u32) -> Vec<u32> {
        let mut towards_host = FxHashMap::default();
        let mut pending = VecDeque::new();
        let mut cluster = host;
        while !self.scope(cluster).contains(&level) {
            let back = towards_host.get(&cluster).copied();
            for &neighbour in self.neighbours.get(cluster).iter().filter(|&&other| Some(other) != back) {
                towards_host.insert(neighbour, cluster);
                pending.push_back(neighbour);
            }
            cluster = pending.pop_front().expect("the level is in the host's group");
        }
        self.work += towards_host.len();
        std::iter::successors(Some(cluster), |cluster| towards_host.get(cluster).copied()).collect()
    }

    /// Passes a change of `source` on.
    fn spread_from(&mut self, source: u32) -> Outcome<Forced> {
        let mut forced = Vec::new();
        let mut changed = vec![(source, source)];
        while let Some((cluster, cause)) = changed.pop() {
            forced.extend(self.diagram(cluster).forced());
            for &neighbour in self.neighbours.get(cluster).iter().filter(|&&other| other != cause) {
                let news = self.diagram(cluster).projected(self.scope(neighbour));
                let old = self.diagram(neighbour).clone();
                self.work += self.diagram(cluster).size() + old.size();
                if old.combined(and_not, &news)?.as_constant() != Some(false) {
                    self.clusters.edit(neighbour).diagram = old.combined(and, &news)?;
                    changed.push((neighbour, cluster));
                }
            }
        }
        Ok(forced)
    }

    /// Those of all groups that have some of the `levels`, with neighbours close together.
    fn diagrams_of_groups(&self, levels: &[u32]) -> Vec<Diagram> {
        let mut diagrams = Vec::new();
        for root in self.newest_homes(levels).into_iter().map(|home| self.root(home)) {
            let mut pending = vec![(root, root)];
            while let Some((cluster, back)) = pending.pop() {
                diagrams.push(self.diagram(cluster).clone());
                let neighbours = if self.has_collapsed(root) { &[] } else { self.neighbours.get(cluster) };
                pending.extend(neighbours.iter().filter(|&&next| next != back).map(|&next| (next, cluster)));
            }
        }
        diagrams
    }

    /// Makes one diagram of the `constraint` and the groups that have its `levels`.
    fn collapse(&mut self, levels: &[u32], constraint: Diagram) -> Outcome<Forced> {
        let mut parts = self.diagrams_of_groups(levels);
        parts.insert(0, constraint);
        let diagram = self.satisfiable(parts)?;
        let forced = diagram.forced();
        let value = |level| forced.binary_search_by_key(&level, |pair| pair.0).ok().map(|at| forced[at].1);
        let diagram = diagram.restricted(value);

        let mut homes = self.newest_homes(levels);
        let first = homes.pop().map(|home| self.root(home));
        let first = first.unwrap_or_else(|| self.add(diagram.clone(), &[]));
        let root = homes.into_iter().fold(first, |root, home| self.unite(root, home));
        self.clusters.set(root, Cluster { diagram, scope: None });
        for &level in levels {
            if self.homes[level as usize].is_none() {
                self.homes.set(level, Some(root));
            }
        }
        Ok(forced)
    }

    fn conjunction(&mut self, parts: Vec<Diagram>) -> Outcome<Diagram> {
        Diagram::folded(and, parts, &mut self.work)
    }

    fn satisfiable(&mut self, parts: Vec<Diagram>) -> Outcome<Diagram> {
        let diagram = self.conjunction(parts)?;
        self.work += diagram.size();
        if diagram.as_constant() == Some(false) { Err(CONFLICT) } else { Ok(diagram) }
    }
}
