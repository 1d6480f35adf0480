//! The signatures of std's collections. What they do is opaque, but the types of their results are known, and reading
//! one has no effect.
//!
//! A map or a set with a hasher of its own is not one of these: it is a type that is not in sight.

#[at(collections::HashMap)]
#[sealed]
pub struct HashMap<K, V>;

#[at(collections::BTreeMap)]
#[sealed]
pub struct BTreeMap<K, V>;

#[at(collections::HashSet)]
#[sealed]
pub struct HashSet<T>;

#[at(collections::BTreeSet)]
#[sealed]
pub struct BTreeSet<T>;

#[at(collections::VecDeque)]
#[sealed]
pub struct VecDeque<T>;

#[at(collections::BinaryHeap)]
#[sealed]
pub struct BinaryHeap<T>;

/// Any iterator over one of them.
#[sealed]
pub struct SealedIter<T>;

impl<T> Iterator for SealedIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        opaque()
    }

    #[pure]
    fn size_hint(&self) -> (usize, Option<usize>) {
        opaque()
    }
}

impl<T> DoubleEndedIterator for SealedIter<T> {
    fn next_back(&mut self) -> Option<T> {
        opaque()
    }
}

impl<T> ExactSizeIterator for SealedIter<T> {}

#[each(Table in HashMap | BTreeMap)]
impl<K, V> Table<K, V> {
    pub fn new() -> Self {
        opaque()
    }

    #[pure]
    pub fn len(&self) -> usize {
        opaque()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn clear(&mut self) {
        opaque()
    }

    #[pure_if_plain]
    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        opaque()
    }

    pub fn contains_key<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get(key).is_some()
    }

    pub fn get_mut<Q: ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        opaque()
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        opaque()
    }

    pub fn remove<Q: ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        opaque()
    }

    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, keep: F) {
        opaque()
    }

    #[pure]
    pub fn iter(&self) -> SealedIter<(&K, &V)> {
        opaque()
    }

    pub fn iter_mut(&mut self) -> SealedIter<(&K, &mut V)> {
        opaque()
    }

    #[pure]
    pub fn keys(&self) -> SealedIter<&K> {
        opaque()
    }

    #[pure]
    pub fn values(&self) -> SealedIter<&V> {
        opaque()
    }

    pub fn values_mut(&mut self) -> SealedIter<&mut V> {
        opaque()
    }
}

#[each(Table in HashMap | BTreeMap)]
impl<'a, K, V> IntoIterator for &'a Table<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = SealedIter<(&'a K, &'a V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

#[each(Table in HashMap | BTreeMap)]
impl<'a, K, V> IntoIterator for &'a mut Table<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = SealedIter<(&'a K, &'a mut V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

#[each(Table in HashMap | BTreeMap)]
impl<K, V> IntoIterator for Table<K, V> {
    type Item = (K, V);
    type IntoIter = SealedIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        opaque()
    }
}

#[each(Table in HashMap | BTreeMap)]
impl<K: Borrow<Q>, Q: ?Sized, V> Index<&Q> for Table<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("no entry found for key")
    }
}

#[each(Table in HashMap | BTreeMap)]
impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

#[each(Table in HashMap | BTreeMap)]
impl<K, V> Clone for Table<K, V> {
    fn clone(&self) -> Self {
        opaque()
    }
}

#[each(Table in HashMap | BTreeMap)]
impl<K, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(items: I) -> Self {
        opaque()
    }
}

#[each(Bag in HashSet | BTreeSet | VecDeque | BinaryHeap)]
impl<T> Bag<T> {
    pub fn new() -> Self {
        opaque()
    }

    #[pure]
    pub fn len(&self) -> usize {
        opaque()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn clear(&mut self) {
        opaque()
    }

    #[pure]
    pub fn iter(&self) -> SealedIter<&T> {
        opaque()
    }

    pub fn retain<F: FnMut(&T) -> bool>(&mut self, keep: F) {
        opaque()
    }
}

#[each(Bag in HashSet | BTreeSet | VecDeque | BinaryHeap)]
impl<'a, T> IntoIterator for &'a Bag<T> {
    type Item = &'a T;
    type IntoIter = SealedIter<&'a T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

#[each(Bag in HashSet | BTreeSet | VecDeque | BinaryHeap)]
impl<T> IntoIterator for Bag<T> {
    type Item = T;
    type IntoIter = SealedIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        opaque()
    }
}

#[each(Bag in HashSet | BTreeSet | VecDeque | BinaryHeap)]
impl<T> Default for Bag<T> {
    fn default() -> Self {
        Self::new()
    }
}

#[each(Bag in HashSet | BTreeSet | VecDeque | BinaryHeap)]
impl<T> Clone for Bag<T> {
    fn clone(&self) -> Self {
        opaque()
    }
}

#[each(Bag in HashSet | BTreeSet | VecDeque | BinaryHeap)]
impl<T> FromIterator<T> for Bag<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        opaque()
    }
}

#[each(Set in HashSet | BTreeSet)]
impl<T> Set<T> {
    #[pure_if_plain]
    pub fn contains<Q: ?Sized>(&self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        opaque()
    }

    pub fn insert(&mut self, item: T) -> bool {
        opaque()
    }

    pub fn remove<Q: ?Sized>(&mut self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        opaque()
    }
}

impl<T> VecDeque<T> {
    #[pure]
    pub fn get(&self, index: usize) -> Option<&T> {
        opaque()
    }

    pub fn front(&self) -> Option<&T> {
        self.get(0)
    }

    #[pure]
    pub fn back(&self) -> Option<&T> {
        opaque()
    }

    pub fn push_front(&mut self, item: T) {
        opaque()
    }

    pub fn push_back(&mut self, item: T) {
        opaque()
    }

    pub fn pop_front(&mut self) -> Option<T> {
        opaque()
    }

    pub fn pop_back(&mut self) -> Option<T> {
        opaque()
    }
}

impl<T> Index<usize> for VecDeque<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        self.get(index).expect("Out of bounds access")
    }
}

impl<T> IndexMut<usize> for VecDeque<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        opaque()
    }
}

impl<T> BinaryHeap<T> {
    #[pure]
    pub fn peek(&self) -> Option<&T> {
        opaque()
    }

    pub fn push(&mut self, item: T) {
        opaque()
    }

    pub fn pop(&mut self) -> Option<T> {
        opaque()
    }
}

#[at(collections::hash_map::Entry, collections::btree_map::Entry)]
pub enum Entry<'a, K, V> {
    Occupied(OccupiedEntry<'a, K, V>),
    Vacant(VacantEntry<'a, K, V>),
}

#[sealed]
pub struct OccupiedEntry<'a, K, V>;

#[sealed]
pub struct VacantEntry<'a, K, V>;

#[each(Table in HashMap | BTreeMap)]
impl<K, V> Table<K, V> {
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        opaque()
    }
}

impl<'a, K, V> OccupiedEntry<'a, K, V> {
    pub fn into_mut(self) -> &'a mut V {
        opaque()
    }
}

impl<'a, K, V> VacantEntry<'a, K, V> {
    pub fn insert(self, value: V) -> &'a mut V {
        opaque()
    }
}

#[unmodelled(and_modify insert_entry key or_insert_with_key)]
impl<'a, K, V> Entry<'a, K, V> {
    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with(|| value)
    }

    pub fn or_insert_with<F: FnOnce() -> V>(self, make: F) -> &'a mut V {
        match self {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(make()),
        }
    }

    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }
}
