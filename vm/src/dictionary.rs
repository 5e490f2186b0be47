//! A map from names. All kinds of value share the code for hashing and growing, of which a plain hash map would
//! add some kilobytes to every embedder's binary for each.

use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(crate) struct Dictionary<V> {
    positions: Positions,
    values: Vec<V>,
}

#[derive(Clone, Default)]
struct Positions(FxHashMap<Box<str>, usize>);

impl Positions {
    #[inline(never)]
    fn find(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }

    #[inline(never)]
    fn add(&mut self, name: &str) -> usize {
        let position = self.0.len();
        self.0.insert(name.into(), position);
        position
    }
}

impl<V> Default for Dictionary<V> {
    fn default() -> Self {
        Dictionary { positions: Positions::default(), values: Vec::new() }
    }
}

impl<V> Dictionary<V> {
    pub fn contains(&self, name: &str) -> bool {
        self.positions.find(name).is_some()
    }

    pub fn get(&self, name: &str) -> Option<&V> {
        self.values.get(self.positions.find(name)?)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut V> {
        self.values.get_mut(self.positions.find(name)?)
    }

    pub fn get_or_insert_with(&mut self, name: &str, make: impl FnOnce() -> V) -> &mut V {
        let position = self.positions.find(name).unwrap_or_else(|| {
            self.values.push(make());
            self.positions.add(name)
        });
        &mut self.values[position]
    }

    /// Says whether the name is new.
    #[inline(never)]
    pub fn insert(&mut self, name: &str, value: V) -> bool {
        let known = self.positions.find(name);
        match known {
            Some(position) => self.values[position] = value,
            None => {
                self.positions.add(name);
                self.values.push(value);
            }
        }
        known.is_none()
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &V)> {
        self.positions.0.iter().map(|(name, &position)| (&**name, &self.values[position]))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.values.iter_mut()
    }
}
