//! Strongly connected components.

/// The components of the graph in which node `n` has an edge to each of `edges[n]`. A component comes
/// after all that it reaches, and lists its nodes in ascending order.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX - 1;
    const DONE: usize = usize::MAX;
    // For a node on `open`, the lowest position there that it is known to reach.
    let mut lowest = vec![UNSEEN; edges.len()];
    let mut open = vec![];
    let mut path = vec![];
    let mut found = vec![];
    for root in 0..edges.len() {
        let mut next = Some(root);
        loop {
            if let Some(node) = next.filter(|&node| lowest[node] == UNSEEN) {
                lowest[node] = open.len();
                path.push((node, open.len(), edges[node].iter()));
                open.push(node);
            }
            let Some((node, position, successors)) = path.last_mut() else { break };
            let node = *node;
            let position = *position;
            next = successors.next().copied();
            if next.is_some() {
                continue;
            }
            path.pop();
            lowest[node] = edges[node].iter().fold(position, |low, &successor| low.min(lowest[successor]));
            if lowest[node] == position {
                let mut component = open.split_off(position);
                component.iter().for_each(|&member| lowest[member] = DONE);
                component.sort_unstable();
                found.push(component);
            }
        }
    }
    found
}

/// Whether one of the [`components`] has a cycle.
pub fn is_cyclic(component: &[usize], edges: &[Vec<usize>]) -> bool {
    component.len() > 1 || component.iter().any(|node| edges[*node].contains(node))
}

#[cfg(test)]
mod tests {
    #[test]
    fn components_follow_what_they_reach() {
        let edges = [vec![1, 4], vec![2], vec![3, 1], vec![], vec![0, 2], vec![5]];
        assert_eq!(super::components(&edges), [vec![3], vec![1, 2], vec![0, 4], vec![5]]);
    }
}
